import { at, InputError, NumericError } from '../core/errors.ts';
import { hashOf } from '../core/hash.ts';
import { resolveSettings, type Settings } from '../core/method.ts';
import { anyObject, label as labelSchema, pathTo, validate } from '../core/schema.ts';
import { assertFinite } from '../core/tensor.ts';
import { watermarks } from './registry.ts';
import type { KeyContext, Watermark, WatermarkMethod } from './watermark.ts';

/** A watermark as an experiment names it: a MarkDiffusion config with a label. */
export type WatermarkSpec = { algorithm_name: string; label: string } & Settings;

const HIDDEN = 'fingerprint:';

function secretsOf(method: WatermarkMethod, settings: Settings): unknown[] {
  return [method.name, ...method.secrets.map((name) => settings[name])];
}

function fingerprint(method: WatermarkMethod, settings: Settings): string {
  return hashOf(secretsOf(method, settings)).slice(0, 16);
}

function publicFingerprint(method: WatermarkMethod): string {
  return fingerprint(method, resolveSettings(method, {}, ''));
}

/** Names a key without giving it away. */
export function fingerprintOf(spec: WatermarkSpec): string {
  const method = watermarks.get(spec.algorithm_name);
  const shown = String(spec[method.secrets[0]]);
  return shown.startsWith(HIDDEN) ? shown.slice(HIDDEN.length) : fingerprint(method, spec);
}

/** Whether this is the default key, which anyone can detect and forge. */
export function hasPublicKey(spec: WatermarkSpec): boolean {
  return fingerprintOf(spec) === publicFingerprint(watermarks.get(spec.algorithm_name));
}

export function withoutSecrets(spec: WatermarkSpec): WatermarkSpec {
  const { secrets } = watermarks.get(spec.algorithm_name);
  const hidden = secrets
    .filter((name) => name in spec)
    .map((name) => [name, HIDDEN + fingerprintOf(spec)] as const);
  return { ...spec, ...Object.fromEntries(hidden) };
}

/** A report's experiment runs again if its key is the public one. Any other key must be put back. */
function withoutFingerprints(method: WatermarkMethod, given: Settings, path: string): Settings {
  const kept = Object.entries(given).filter(([name, value]) => {
    if (!method.secrets.includes(name) || typeof value !== 'string' || !value.startsWith(HIDDEN))
      return true;
    if (value === HIDDEN + publicFingerprint(method)) return false;
    throw new InputError(
      `${pathTo(path, name)} is the fingerprint of a secret. Put the secret itself in its place.`,
    );
  });
  return Object.fromEntries(kept);
}

/** Checks a watermark as a user wrote it, and fills in defaults. */
export function parseWatermark(value: unknown, path = ''): WatermarkSpec {
  const entry = typeof value === 'string' ? { algorithm_name: value } : value;
  const { algorithm_name, label, ...given } = validate(anyObject, entry, path);
  const method = at(pathTo(path, 'algorithm_name'), () => watermarks.get(algorithm_name));
  return {
    algorithm_name: method.name,
    label: validate(labelSchema, label ?? method.name, pathTo(path, 'label')),
    ...resolveSettings(method, withoutFingerprints(method, given, path), path),
  };
}

/** Derives the key. The detector that comes back refuses NaN, going in and coming out. */
export async function createWatermark(
  spec: WatermarkSpec,
  context: KeyContext,
): Promise<Watermark> {
  const { algorithm_name, label, ...settings } = spec;
  const method = watermarks.get(algorithm_name);
  const values = validate(method.parameters, settings, label);
  const watermark = await at(`watermark ${label}`, () => method.create(values, context));
  return {
    ...watermark,
    detect(latent) {
      assertFinite(
        latent,
        `${label} was given NaN or infinity, so nothing was scored. Check the model.`,
      );
      const detection = watermark.detect(latent);
      if (
        Object.values(detection).every(
          (value) => typeof value !== 'number' || Number.isFinite(value),
        )
      )
        return detection;
      throw new NumericError(`${label} could not score this latent. Try its default parameters.`);
    },
  };
}
