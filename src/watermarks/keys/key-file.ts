import { InputError, quote, withErrorContext } from '../../core/errors.ts';
import { readTensors } from '../../core/formats/tensor-files.ts';
import { toJson } from '../../core/formats/text.ts';
import type { Settings } from '../../core/settings/method.ts';
import { watermarkMethod } from '../methods.ts';
import { fingerprintOf, KEY_VERSION, parseWatermark } from '../spec.ts';
import type { WatermarkSpec } from '../watermark.ts';
import { storeTensor } from './key-tensors.ts';

/** From the system's secure generator. The bias of the remainder is below 2⁻²⁰. */
function draw(limit = 2 ** 53): number {
  const [high, low] = crypto.getRandomValues(new Uint32Array(2));
  return ((high >>> 11) * 2 ** 32 + low) % limit;
}

/** `spec` with new secrets. What was fitted to the old ones is dropped. */
export function withFreshKey(spec: WatermarkSpec): WatermarkSpec {
  const method = watermarkMethod(spec.algorithm_name);
  const replaced = method.secrets ?? ['bits', 'message'];
  const open = Object.entries(spec).filter(([name]) => !replaced.includes(name));
  return parseWatermark({ ...Object.fromEntries(open), ...method.freshKey(draw) });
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
