import { InputError, quote, withErrorContext } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import { readTensors } from '../../core/formats/tensor-files.ts';
import { toJson } from '../../core/formats/text.ts';
import type { Settings } from '../../core/settings/method.ts';
import { secretsOf, watermarkMethod } from '../methods.ts';
import { randomMessageLength } from '../run-settings.ts';
import { fingerprintOf, KEY_VERSION, parseWatermark } from '../spec.ts';
import type { WatermarkSpec } from '../watermark.ts';
import { storeTensor } from './key-tensors.ts';

/** From the system's secure generator. The bias of the remainder is below 2⁻²⁰. */
function draw(limit = 2 ** 53): number {
  const [high, low] = crypto.getRandomValues(new Uint32Array(2));
  return ((high >>> 11) * 2 ** 32 + low) % limit;
}

function withKey(spec: WatermarkSpec, replaced: readonly string[], key: Settings): WatermarkSpec {
  const open = Object.entries(spec).filter(([name]) => !replaced.includes(name));
  return parseWatermark({ ...Object.fromEntries(open), ...key });
}

const MESSAGE = ['bits', 'message'];

/** `spec` with new secrets. What was fitted to the old ones is dropped. */
export function withFreshKey(spec: WatermarkSpec): WatermarkSpec {
  const method = watermarkMethod(spec.algorithm_name);
  return withKey(spec, method.secrets ?? MESSAGE, method.freshKey(draw, spec));
}

/** The bits that all of a run's pictures carry, if they carry the same. */
function fixedMessageOf(spec: WatermarkSpec): string {
  return randomMessageLength(spec)
    ? ''
    : (watermarkMethod(spec.algorithm_name).bitsOf?.(spec) ?? '');
}

export function hasKeyToVary(spec: WatermarkSpec): boolean {
  return secretsOf(watermarkMethod(spec.algorithm_name)).length > 0 || fixedMessageOf(spec) !== '';
}

/** `spec` with a key that follows from its own and from `seed`, and so is as secret as its own. A message keeps its length. */
export function withKeyForSeed(spec: WatermarkSpec, seed: number): WatermarkSpec {
  const method = watermarkMethod(spec.algorithm_name);
  const secrets = secretsOf(method);
  const message = fixedMessageOf(spec);
  const own = hashOf([message, secrets.map((name) => spec[name])]);
  let draws = 0;
  const derived = (limit = 2 ** 52): number =>
    parseInt(hashOf(['key for a seed', own, seed, draws++]).slice(0, 13), 16) % limit;
  const keyed = secrets.length > 0 ? withKey(spec, secrets, method.freshKey(derived)) : spec;
  if (!message) return keyed;
  return withKey(keyed, MESSAGE, { bits: Array.from(message, () => derived(2)).join('') });
}

/** `spec` with tensors from `.npy` or safetensors files. A `.npy` file is named after its tensor. */
export function withTensors(
  spec: WatermarkSpec,
  files: readonly { name: string; bytes: Uint8Array }[],
): WatermarkSpec {
  const method = watermarkMethod(spec.algorithm_name);
  const algorithm = method.name;
  if (method.bitsOf)
    throw new InputError(`${algorithm} takes no tensors. Give it bits or a message.`);
  const wanted = method.tensors ?? [];
  if (wanted.length === 0) {
    throw new InputError(
      `${algorithm} takes no tensors. Use its config file: WIND and PRC draw the same key on any device, and RI and SEAL have keys of Tidemark's own.`,
    );
  }
  const tensors: Settings = {};
  for (const { name, bytes } of files) {
    const stem = name.replace(/^.*[/\\]|\.\w+$/g, '');
    const found = withErrorContext(name, () =>
      readTensors(bytes, wanted.includes(stem) || files.length > 1 ? stem : wanted[0]),
    );
    const usable = wanted.filter((each) => each in found);
    if (usable.length === 0)
      throw new InputError(
        `${name} holds ${quote(Object.keys(found))}, but ${algorithm} takes ${wanted.join(' or ')}. Save it under that name.`,
      );
    for (const each of usable) tensors[each] = storeTensor(found[each]);
  }
  return parseWatermark({ ...spec, tensors, ...('fitted' in spec && { fitted: undefined }) });
}

/** A key file: every parameter, so that it means the same whatever later defaults are. It is also a valid entry of `watermarks`. */
export function writeKeyFile(spec: WatermarkSpec): string {
  const { algorithm_name, label, ...settings } = spec;
  const own = label === algorithm_name ? {} : { label };
  return toJson({
    version: KEY_VERSION,
    algorithm_name,
    fingerprint: fingerprintOf(spec),
    plugin: watermarkMethod(algorithm_name).plugin?.file,
    ...own,
    ...settings,
  });
}
