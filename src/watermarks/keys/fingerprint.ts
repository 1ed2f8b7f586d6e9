/** Names a key by what decides its mark, and tells whether that holds any secret. */

import type { z } from 'zod';
import { hashOf, sameJson } from '../../core/formats/hash.ts';
import type { Settings } from '../../core/settings/method.ts';
import { isKeyed, watermarkMethod } from '../methods.ts';
import type { WatermarkSpec } from '../watermark.ts';
import type { KeyedMethod } from '../watermark.ts';

/** What a report shows in place of a secret. The ending is for a public key that is not the default one. */
const HIDDEN = /^fingerprint:([0-9a-f]{16})( \(public\))?$/;

/** The defaults of a method. A parameter that has none is undefined here, even if it is required. */
function defaultsOf({ parameters }: KeyedMethod): Settings {
  const entries = Object.entries<z.ZodType>(parameters.shape);
  return Object.fromEntries(
    entries.map(([name, field]) => [name, field.safeParse(undefined).data]),
  );
}

/** Values that are absent do not count, so a method may gain an optional one without renaming its keys. */
function digest(method: KeyedMethod, names: readonly string[], settings: Settings): string {
  const values = Object.fromEntries(names.map((name) => [name, settings[name]]));
  return hashOf([method.name, values]).slice(0, 16);
}

/** `settings`, in the one form that all settings with the same mark share. */
function canonical(method: KeyedMethod, settings: Settings): Settings {
  const defaults = defaultsOf(method);
  const changes = Object.entries(method.key?.canonical?.(settings, defaults) ?? {}).map(
    ([name, value]) => [name, value ?? defaults[name]] as const,
  );
  return { ...settings, ...Object.fromEntries(changes) };
}

/** A parameter at its default does not count, so a key with default parameters is named by its secrets alone. */
function fingerprint(method: KeyedMethod, given: Settings): string {
  const settings = canonical(method, given);
  const defaults = defaultsOf(method);
  const changed = method.key?.parameters.filter(
    (name) => !sameJson(settings[name], defaults[name]),
  );
  return digest(method, [...method.secrets, ...(changed ?? [])], settings);
}

/** The present fingerprint, and that of release 0.1, which took the secrets as they were written. */
function fingerprints(method: KeyedMethod, settings: Settings): string[] {
  return [fingerprint(method, settings), digest(method, method.secrets, settings)];
}

/** The fingerprint that stands in place of a secret, if `value` is one. */
export function hiddenFingerprint(value: unknown): string | undefined {
  return typeof value === 'string' ? HIDDEN.exec(value)?.[1] : undefined;
}

/** Whether `stated` names the default secrets, under the other parameters of `settings`. */
export function namesDefaultKey(method: KeyedMethod, settings: Settings, stated: string): boolean {
  const open = Object.entries(settings).filter(([name]) => !method.secrets.includes(name));
  const withDefaults = { ...defaultsOf(method), ...Object.fromEntries(open) };
  return fingerprints(method, withDefaults).includes(stated);
}

/** Names a key without showing it. */
export function fingerprintOf(spec: WatermarkSpec): string {
  const method = watermarkMethod(spec.algorithm_name);
  if (isKeyed(method))
    return hiddenFingerprint(spec[method.secrets[0]]) ?? fingerprint(method, spec);
  return hashOf([method.name, method.bitsOf?.(spec)]).slice(0, 16);
}

/** Whether a key file of any release may state this fingerprint for `spec`. */
export function matchesFingerprint(spec: WatermarkSpec, stated: unknown): boolean {
  const method = watermarkMethod(spec.algorithm_name);
  const valid = isKeyed(method) ? fingerprints(method, spec) : [fingerprintOf(spec)];
  return valid.some((each) => each === stated);
}

/** A sentence with the remedy, if no seed can give this configuration a secret. */
export function missingSecret(spec: WatermarkSpec): string | undefined {
  const method = watermarkMethod(spec.algorithm_name);
  // A report does not show what an imported tensor holds.
  if (hiddenFingerprint(spec.tensors)) return undefined;
  const reason = method.key?.missingSecret?.(spec);
  return reason && `${spec.label} has no secret: ${reason}`;
}

/** Whether anyone can detect and forge this mark, because the default key finds it or it has none. */
export function hasPublicKey(spec: WatermarkSpec): boolean {
  const method = watermarkMethod(spec.algorithm_name);
  if (!isKeyed(method) || missingSecret(spec)) return true;
  if (namesDefaultKey(method, spec, fingerprintOf(spec))) return true;
  const hidden = HIDDEN.exec(String(spec[method.secrets[0]]));
  if (hidden) return Boolean(hidden[2]);
  const settings = canonical(method, spec);
  const defaults = defaultsOf(method);
  return method.key?.isPublic?.(settings, defaults) ?? false;
}

export function withoutSecrets(spec: WatermarkSpec): WatermarkSpec {
  const method = watermarkMethod(spec.algorithm_name);
  if (!isKeyed(method)) return { ...spec };
  const name = fingerprintOf(spec);
  const ending = hasPublicKey(spec) && !namesDefaultKey(method, spec, name) ? ' (public)' : '';
  const hidden = method.secrets
    .filter((secret) => secret in spec)
    .map((secret) => [secret, `fingerprint:${name}${ending}`] as const);
  return { ...spec, ...Object.fromEntries(hidden) };
}

/** Undoes {@link withoutSecrets}, if one of `keys` has the secrets that the fingerprint names. */
export function withSecretsFrom(
  spec: WatermarkSpec,
  keys: readonly WatermarkSpec[],
): WatermarkSpec {
  const method = watermarkMethod(spec.algorithm_name);
  if (!isKeyed(method)) return spec;
  const hidden = method.secrets.filter((name) => name in spec);
  const restored = keys
    .filter(({ algorithm_name }) => algorithm_name === spec.algorithm_name)
    .map((key) => ({ ...spec, ...Object.fromEntries(hidden.map((name) => [name, key[name]])) }));
  return restored.find((each) => fingerprintOf(each) === fingerprintOf(spec)) ?? spec;
}
