/** In half precision, weights and feature maps are fp16 and sums are fp32, as in PyTorch on CUDA. */

import { InputError } from '../core/errors.ts';
import { formatList } from '../core/formats/display.ts';
import type { Precision, Runtime } from '../core/host/runtime.ts';
import type { GraphInfo } from './onnx/graph.ts';

type Device = Pick<Runtime, 'halfPrecision' | 'precision'> & Partial<Pick<Runtime, 'backend'>>;

/** What decides a network's precision. */
export interface PrecisionFacts extends Pick<GraphInfo, 'types' | 'hasUnevenFilters'> {
  path: string;
  /** Present if Tidemark writes the graph. An ONNX file keeps the precision that it was exported in. */
  buildGraph?: unknown;
  /** Set for a network that measures, which the choice of precision must not move. */
  alwaysFp32?: boolean;
  /** Set for a network whose values are too large for fp16. */
  overflowsFp16?: boolean;
}

/** Raise this when half precision gives other results, so that stored ones are not reused. */
const HALF_PRECISION_VERSION = 3;

const hasHalves = ({ types }: PrecisionFacts): boolean => types.has('float16');

export function precisionOf(part: PrecisionFacts, device: Device): Precision {
  if (!part.buildGraph) return hasHalves(part) ? 'fp16' : 'fp32';
  if (part.alwaysFp32 || part.overflowsFp16) return 'fp32';
  if (!device.halfPrecision || device.precision === 'fp32') return 'fp32';
  return device.precision === 'fp16' || hasHalves(part) ? 'fp16' : 'fp32';
}

/** Refuses to give less precision than was asked for. */
export function checkPrecision(parts: readonly PrecisionFacts[], device: Device): void {
  const narrow = parts.find((part) => precisionOf(part, device) === 'fp16');
  if (!narrow || device.precision !== 'fp32') return;
  throw new InputError(
    `${narrow.path} is an ONNX export in half precision, so it cannot run in fp32. Set the precision to auto, or use the model's safetensors checkpoint.`,
  );
}

/**
 * What the keys of these networks' stored results must hold of their precision. It is nothing unless
 * half precision is in question, which keeps the keys of release 0.2. That release stored fp16 files'
 * results from such a GPU under the plain key, with sums in fp16, so fp32 must avoid that key too.
 */
export function precisionKey(parts: readonly PrecisionFacts[], device: Device): string | undefined {
  const used = parts.map((part) => precisionOf(part, device));
  const concernsHalves = device.halfPrecision && (used.includes('fp16') || parts.some(hasHalves));
  // That release also got wrong numbers from the layers that `padUnevenChannels` mends.
  const isPadded = device.backend === 'webgpu' && parts.some((part) => part.hasUnevenFilters);
  const facts = [
    ...(concernsHalves ? [HALF_PRECISION_VERSION, ...used] : []),
    ...(isPadded ? ['padded'] : []),
  ];
  return facts.join() || undefined;
}

/** "fp16" or "fp32", or if the networks differ, as in "fp16 for unet; fp32 for vae_decoder". */
export function describePrecision(
  networks: readonly (readonly [name: string, part: PrecisionFacts])[],
  device: Device,
): string {
  const groups = (['fp16', 'fp32'] as const)
    .map((precision) => ({
      precision,
      names: networks.flatMap(([name, part]) =>
        precisionOf(part, device) === precision ? name : [],
      ),
    }))
    .filter(({ names }) => names.length > 0);
  if (groups.length === 1) return groups[0].precision;
  return groups.map(({ precision, names }) => `${precision} for ${formatList(names)}`).join('; ');
}
