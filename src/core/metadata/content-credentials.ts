/** What the manifests of Content Credentials (C2PA) say, from the official reader's JSON. */

export interface ContentCredentials {
  /**
   * `intact`: the file is as it was signed, by whoever holds the certificate. `invalid`: a check
   * failed. `remote`: the manifest is elsewhere, and was not fetched. `unreadable`: it was not checked.
   */
  signature: 'intact' | 'invalid' | 'remote' | 'unreadable';
  /** The name in the certificate, which no trust list has confirmed. */
  signer?: string;
  signed_at?: string;
  /** The program that wrote the manifest. */
  software?: string;
  authors?: string[];
  /** Such as c2pa.created, with those of the file's earlier versions last. */
  actions?: string[];
  /** The watermarks or fingerprints that the manifest names. */
  soft_bindings?: string[];
  /** The reader's codes of the checks that failed, or why it could not read. */
  problems?: string[];
  /** Of a remote manifest. */
  address?: string;
}

/** Without a trust list, every certificate gets this code. */
const UNTRUSTED = 'signingCredential.untrusted';
const MOST_VERSIONS = 32;

/** The values at a path of keys, through any lists on the way. Assertions may hold anything. */
function valuesAt(value: unknown, ...path: string[]): unknown[] {
  if (Array.isArray(value)) return value.flatMap((item) => valuesAt(item, ...path));
  if (path.length === 0) return [value];
  const [key, ...rest] = path;
  const hasKey = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
  return hasKey ? valuesAt((value as Record<string, unknown>)[key], ...rest) : [];
}

function textsAt(value: unknown, ...path: string[]): string[] {
  return [...new Set(valuesAt(value, ...path).filter((item) => typeof item === 'string'))];
}

function assertionsOf(manifests: unknown, label: string): unknown[] {
  const named = valuesAt(manifests, 'assertions').filter((assertion) =>
    textsAt(assertion, 'label').at(0)?.startsWith(label),
  );
  return valuesAt(named, 'data');
}

/** The active manifest, then that of the picture it was edited from, and so on. Pasted parts are left out. */
function versionsOf(store: unknown): unknown[] {
  const versions: unknown[] = [];
  let label = textsAt(store, 'active_manifest').at(0);
  while (label !== undefined && versions.length < MOST_VERSIONS) {
    const [manifest] = valuesAt(store, 'manifests', label);
    versions.push(manifest);
    const parents = valuesAt(manifest, 'ingredients').filter((ingredient) =>
      textsAt(ingredient, 'relationship').includes('parentOf'),
    );
    label = textsAt(parents, 'active_manifest').at(0);
  }
  return versions;
}

export function summariseManifests(json: string): {
  credentials: ContentCredentials;
  sourceTypes: string[];
} {
  const store: unknown = JSON.parse(json);
  const versions = versionsOf(store);
  const [active] = versions;
  const actions = valuesAt(assertionsOf(versions, 'c2pa.actions'), 'actions');
  const isValid = /^(Valid|Trusted)$/.test(textsAt(store, 'validation_state').join());
  const signature = (key: string): string | undefined =>
    textsAt(active, 'signature_info', key).at(0);
  return {
    credentials: {
      signature: isValid ? 'intact' : 'invalid',
      signer: signature('issuer') ?? signature('common_name'),
      signed_at: signature('time'),
      software:
        textsAt(active, 'claim_generator_info', 'name').at(0) ??
        textsAt(active, 'claim_generator').at(0),
      authors: textsAt(assertionsOf(active, 'stds.schema-org.CreativeWork'), 'author', 'name'),
      actions: textsAt(actions, 'action'),
      soft_bindings: textsAt(assertionsOf(active, 'c2pa.soft-binding'), 'alg'),
      problems: textsAt(store, 'validation_status', 'code').filter((code) => code !== UNTRUSTED),
    },
    sourceTypes: textsAt(actions, 'digitalSourceType'),
  };
}
