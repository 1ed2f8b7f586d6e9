import { InputError, withErrorContext } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import { parseJsonOrYaml } from '../../core/formats/documents.ts';
import { decodeText } from '../../core/formats/text.ts';
import { LIMITS } from '../../core/limits.ts';
import { database, write } from '../../platform/browser/database.ts';
import { withSecretsFrom } from '../../watermarks/keys/fingerprint.ts';
import { withFreshKey, withTensors, writeKeyFile } from '../../watermarks/keys/key-file.ts';
import { watermarkMethod } from '../../watermarks/methods.ts';
import {
  fingerprintOf,
  hasPublicKey,
  missingSecret,
  parseWatermark,
} from '../../watermarks/spec.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import { bytesOfFile } from '../files.ts';

export interface StoredKey {
  version: 1;
  id: string;
  /** What the user calls it. It is not part of the key, nor of its file. */
  name?: string;
  /** Milliseconds since 1970. */
  created: number;
  fingerprint: string;
  isPublic: boolean;
  /** Why its settings have no secret, if they have none. */
  warning?: string;
  spec: WatermarkSpec;
}

const TENSOR_FILE = /\.(npy|safetensors|pth?)$/i;

function describeKey(spec: WatermarkSpec): Pick<StoredKey, 'fingerprint' | 'isPublic' | 'warning'> {
  return {
    fingerprint: fingerprintOf(spec),
    isPublic: hasPublicKey(spec),
    warning: missingSecret(spec),
  };
}

/** The user's keys, in IndexedDB. */
export class Keyring {
  async list(): Promise<StoredKey[]> {
    const keys = (await (await database()).getAll('keys')) as StoredKey[];
    // What counts as a secret, and so a fingerprint, may have been corrected since a key was saved.
    return keys
      .map((key) => ({ ...key, ...describeKey(key.spec) }))
      .sort((a, b) => b.created - a.created);
  }

  /** The watermarks of an imported run, with the secrets that this browser has for their fingerprints. */
  async restoreSecrets(specs: WatermarkSpec[]): Promise<WatermarkSpec[]> {
    const keys = (await this.list()).map(({ spec }) => spec);
    return specs.map((spec) => withSecretsFrom(spec, keys));
  }

  /** Not stored yet, since it may have to be fitted to a model first. */
  draw(config: unknown): WatermarkSpec {
    return withFreshKey(parseWatermark(config));
  }

  /** Checks settings, and fills in their defaults. */
  parse(config: unknown): WatermarkSpec {
    return parseWatermark(config);
  }

  /** The files of each key among those that were picked together. */
  groupFiles(files: File[]): File[][] {
    const configs = files.filter(({ name }) => !TENSOR_FILE.test(name));
    if (configs.length === files.length) return files.map((file) => [file]);
    if (configs.length <= 1) return [files];
    throw new InputError(
      'Tensor files belong to one key, but several key files were chosen. Import that key by itself.',
    );
  }

  /**
   * From a key file or a MarkDiffusion config, with any tensor files beside it. If there is no such file,
   * the tensors are added to the key `otherwise`.
   */
  async read(files: File[], otherwise: unknown): Promise<WatermarkSpec> {
    const contents = await Promise.all(
      files.map(async (file) => ({
        name: file.name,
        bytes: await withErrorContext(file.name, () => bytesOfFile(file, LIMITS.textBytes)),
      })),
    );
    const tensors = contents.filter(({ name }) => TENSOR_FILE.test(name));
    const config = contents.find((each) => !tensors.includes(each));
    const spec = config
      ? await withErrorContext(config.name, async () =>
          parseWatermark(await parseJsonOrYaml(decodeText(config.bytes), config.name)),
        )
      : parseWatermark(otherwise);
    return tensors.length > 0 ? withTensors(spec, tensors) : spec;
  }

  needsFitting({ algorithm_name, fitted }: WatermarkSpec): boolean {
    return watermarkMethod(algorithm_name).fit !== undefined && fitted === undefined;
  }

  /** A key that is stored already keeps its name and its date. */
  async save(spec: WatermarkSpec, name?: string): Promise<StoredKey> {
    const id = hashOf(spec).slice(0, 16);
    const old = (await (await database()).get('keys', id)) as StoredKey | undefined;
    const key: StoredKey = {
      version: 1,
      id,
      name: old?.name ?? name,
      created: old?.created ?? Date.now(),
      ...describeKey(spec),
      spec,
    };
    await write((stores) => stores.put('keys', key));
    return key;
  }

  async rename(id: string, name: string | undefined): Promise<void> {
    const key = (await (await database()).get('keys', id)) as StoredKey | undefined;
    if (!key) return;
    key.name = name;
    await write((stores) => stores.put('keys', key));
  }

  export(spec: WatermarkSpec): Blob {
    return new Blob([writeKeyFile(spec)], { type: 'application/json' });
  }

  async remove(id: string): Promise<void> {
    await (await database()).delete('keys', id);
  }
}
