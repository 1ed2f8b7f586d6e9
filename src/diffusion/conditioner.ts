import type { Vector } from '../core/host/runtime.ts';
import type { Shape } from '../core/math/tensor.ts';
import type { ImageSize } from '../core/pixels/fit.ts';
import type { Part } from '../networks/part.ts';
import type { RunItem } from './loaded-networks.ts';
import type { Tokenizer } from './tokenizer.ts';

/** What the denoiser is told of a prompt, by the names of its inputs. Shapes leave out the batch. */
export type Conditioning<Data extends Vector = Float32Array> = Readonly<
  Record<string, { shape: Shape; data: Data }>
>;

/** Turns a prompt into conditioning. */
export interface Conditioner {
  networks: Readonly<Record<string, Part>>;
  /** Absent if the model reads no prompts. */
  tokenizer?: Tokenizer;
  /** `size` is that of the picture. */
  encode(prompt: string, run: RunItem, size: ImageSize): Promise<Conditioning>;
  /** What guidance steers away from if there is no negative prompt. Default: `empty`, that of the empty prompt. */
  unguided?(empty: Conditioning): Conditioning;
}

export const UNCONDITIONAL: Conditioner = { networks: {}, encode: () => Promise.resolve({}) };

/** The input that takes a state for each token of the prompt. */
export const TEXT_STATES = 'encoder_hidden_states';

/** The conditioning of a model that takes text states alone. */
export function textConditioning<Data extends Vector>(
  states: Data,
  { length }: Pick<Tokenizer, 'length'>,
): Conditioning<Data> {
  return { [TEXT_STATES]: { shape: [length, states.length / length], data: states } };
}

/** Empty if the model reads no prompts. */
export function textStatesOf(conditioning: Conditioning): Float32Array {
  return TEXT_STATES in conditioning ? conditioning[TEXT_STATES].data : new Float32Array();
}

/** A copy in which `states` stand for those of the prompt. */
export function withTextStates(conditioning: Conditioning, states: Float32Array): Conditioning {
  return { ...conditioning, [TEXT_STATES]: { ...conditioning[TEXT_STATES], data: states } };
}
