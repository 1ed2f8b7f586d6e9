import type { Vector } from '../core/host/runtime.ts';
import type { Shape } from '../core/math/tensor.ts';
import type { GraphPort } from '../networks/onnx/graph.ts';
import type { Part } from '../networks/part.ts';
import type { Conditioning } from './conditioner.ts';

/** The network that takes a noisy latent as `sample`, with its `timestep` and the conditioning. */
export interface Denoiser {
  network: Part;
  channels: number;
  /** The sides of a latent must be multiples of this. */
  sideStep: number;
  /** Set if guidance is an input, as in LCM, and not a second pass. */
  guidanceWidth?: number;
}

/** The denoiser's name among a model's networks, in errors and in the times of a report. */
export const DENOISER = 'unet';
export const DENOISER_OUTPUTS = ['out_sample'];

/** One latent for the denoiser, with the conditioning of its prompt. */
export interface Query<Data extends Vector = Vector> {
  latent: Data;
  conditioning: Conditioning<Data>;
}

export function inputOf(part: Part, name: string): GraphPort | undefined {
  return part.inputs.find((port) => port.name === name);
}

/** Sines and cosines of 1000 × (guidance − 1), as latent consistency models are trained with. */
function embedGuidance(guidance: number, width: number): Float32Array {
  const half = width >> 1;
  const angle = (i: number): number => 1000 * (guidance - 1) * 10_000 ** (-i / (half - 1));
  return new Float32Array(width).map((_, i) =>
    i < half ? Math.sin(angle(i)) : i < 2 * half ? Math.cos(angle(i - half)) : 0,
  );
}

/** One query's share of each input, in the graph's order. An input that nothing supplies is undefined. */
export function denoiserInputs<Data extends Vector>(
  { network, guidanceWidth = 0 }: Denoiser,
  { latent, conditioning }: Query<Data>,
  { noiseShape, timestep, guidance }: { noiseShape: Shape; timestep: number; guidance: number },
): ({ shape: Shape; data: Data | Float32Array } | undefined)[] {
  return network.inputs.map(({ name, dimensions }) => {
    if (name === 'sample') return { shape: noiseShape, data: latent };
    if (name === 'timestep')
      return { shape: dimensions.slice(1).map(() => 1), data: Float32Array.of(timestep) };
    if (name === 'timestep_cond')
      return { shape: [guidanceWidth], data: embedGuidance(guidance, guidanceWidth) };
    return conditioning[name];
  });
}
