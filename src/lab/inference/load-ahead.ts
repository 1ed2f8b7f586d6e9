import { sizeOf } from '../../core/math/tensor.ts';
import { Random } from '../../core/random/random.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { sample } from '../../diffusion/sample.ts';

/**
 * Loads the networks of a first picture, by running each once on zeros. Nothing of that is stored or
 * counted in a report. It ends early once `isWanted` is false.
 */
export async function loadAhead(
  networks: Networks,
  isWanted: () => Promise<boolean>,
): Promise<void> {
  const zeros = new Float32Array(sizeOf(networks.noiseShape));
  const settings = { ...networks.model.defaults, num_inference_steps: 1 };
  const stages = [
    () => networks.condition(['']),
    () => sample(networks, { noise: zeros, prompt: '', settings, random: new Random(0) }),
    () => networks.decode(new Float32Array(sizeOf(networks.latentShape))),
  ];
  try {
    for (const stage of stages) if (await isWanted()) await stage();
  } finally {
    networks.passes = 0;
    networks.stopwatch.take();
  }
}
