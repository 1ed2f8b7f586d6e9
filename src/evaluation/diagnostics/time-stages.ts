import { applyChain, parseChain } from '../../attacks/chain.ts';
import type { Platform } from '../../core/host/platform.ts';
import { sizeOf } from '../../core/math/tensor.ts';
import { toPlanes } from '../../core/media/image.ts';
import type { OnProgress } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { Random } from '../../core/random/random.ts';
import { invert } from '../../diffusion/invert.ts';
import { type Model, readsPrompts } from '../../diffusion/model.ts';
import { Networks } from '../../diffusion/networks.ts';
import { sample } from '../../diffusion/sample.ts';
import { ENCODING } from './stage-pace.ts';

export interface StageTime {
  stage: string;
  milliseconds: number;
  /** Set for the last stage, which is the one before it in a batch of this size. */
  batch?: number;
}

type Stage = [name: string, count: number, work: () => Promise<unknown>];

/** The time of each stage on this runtime, after one round to warm it up. A slow stage is not repeated. */
export async function timeStages(
  model: Model,
  platform: Platform,
  onProgress: OnProgress,
): Promise<StageTime[]> {
  const networks = new Networks(model, await platform.runtime(), model.defaults);
  const random = new Random(0);
  const seed = { seed: 0, sample: 0 };
  const [noise, frame] = [networks.noiseShape, networks.latentShape].map((shape) =>
    random.normals(sizeOf(shape)),
  );
  const { width, height } = networks.size;
  const image = {
    width,
    height,
    data: new Uint8Array(3 * width * height).map(() => random.integer(0, 255)),
  };
  const steps = 4;
  const isGuided = readsPrompts(model);
  const hasAutoencoder = model.autoencoder.networks !== undefined;
  const settings = {
    ...model.defaults,
    sampler: 'ddim',
    num_inference_steps: steps,
    guidance_scale: isGuided ? 2 : 1,
  } as const;
  const chain = parseChain([
    { name: 'JPEGCompression' },
    { name: 'GaussianBlurring' },
    { name: 'Rotation' },
  ]);
  const inversion = { num_inference_steps: steps, refinement_steps: 0, decoder_steps: 0 };
  let prompts = 0;
  const possible: (Stage | false)[] = [
    isGuided && ['Encoding a prompt', 1, () => networks.condition([`picture ${prompts++}`])],
    [
      isGuided ? 'A guided sampling step' : 'A sampling step',
      steps,
      () => sample(networks, { noise, prompt: '', settings, random }),
    ],
    hasAutoencoder && ['Decoding a frame', 1, () => networks.decode(frame)],
    ['JPEG, blur and rotation', 1, () => applyChain(image, chain, seed, platform)],
    hasAutoencoder && [ENCODING, 1, () => networks.encode(toPlanes(image))],
    ['An inversion step, alone', steps, () => invert(networks, [noise], inversion)],
    [
      'An inversion step, for each picture of a batch',
      steps * networks.batch,
      () => invert(networks, new Array<Float32Array>(networks.batch).fill(noise), inversion),
    ],
  ];
  const stages = possible.filter((stage) => stage !== false);
  try {
    return await mapSeries(stages, async ([stage, count, work], index) => {
      await onProgress(index / stages.length);
      await work();
      const start = performance.now();
      let rounds = 0;
      for (; rounds === 0 || performance.now() - start < 400; rounds++) await work();
      const milliseconds = (performance.now() - start) / (rounds * count);
      return { stage, milliseconds, ...(index === stages.length - 1 && { batch: networks.batch }) };
    });
  } finally {
    await networks.release();
  }
}
