// Times the published DDPM and Stable Diffusion's autoencoder on the processor, in turn with PyTorch and diffusers.
// PYTHON names the Python that has those. --only ddpm or --only autoencoder picks a job, and --side the autoencoder's picture.

import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { range } from '../../src/core/math/numbers.ts';
import { concatenate, floatsOf, type Shape, sizeOf } from '../../src/core/math/tensor.ts';
import { toPlanes } from '../../src/core/media/image.ts';
import { fitImage } from '../../src/core/pixels/fit.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { Random } from '../../src/core/random/random.ts';
import { AutoencoderNetworks } from '../../src/diffusion/autoencoder-networks.ts';
import { invert } from '../../src/diffusion/invert.ts';
import { LoadedNetworks } from '../../src/diffusion/loaded-networks.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openAutoencoder, openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { inFolder, median, secondsOf, startPython } from '../support.ts';

const { values: options } = parseArgs({
  options: {
    threads: { type: 'string', default: String(availableParallelism()) },
    rounds: { type: 'string', default: '3' },
    side: { type: 'string', default: '256' },
    only: { type: 'string', default: '' },
  },
});
const platform = nodePlatform({ threads: Number(options.threads) });
const python = startPython(['-m', 'bench.speed.real_size', options.threads]);

interface Job {
  name: string;
  /** One for each picture. */
  inputs: Float32Array[];
  shape: Shape;
  /** Each way. A round trip through the autoencoder has none. */
  steps: number;
  run(steps: number): Promise<Float32Array[]>;
}

async function ddpmJob(): Promise<Job> {
  const model = await openModel('google/ddpm-cifar10-32', platform);
  const networks = new Networks(model, await platform.runtime(), model.defaults);
  const shape = networks.noiseShape;
  const inputs = range(4).map((seed) => new Random(seed).normals(sizeOf(shape)));
  async function run(num_inference_steps: number): Promise<Float32Array[]> {
    const settings = { ...model.defaults, num_inference_steps };
    const pictures = await mapSeries(inputs, (noise) =>
      sample(networks, { noise, prompt: '', settings, random: new Random(0) }),
    );
    const inversion = { num_inference_steps, refinement_steps: 0, decoder_steps: 0 };
    await invert(networks, pictures, inversion);
    return pictures;
  }
  return { name: 'ddpm', inputs, shape, steps: 10, run };
}

async function autoencoderJob(side: number): Promise<Job> {
  const autoencoder = await openAutoencoder('stabilityai/sd-vae-ft-mse', platform);
  const loaded = new LoadedNetworks('', autoencoder.networks, await platform.runtime());
  const networks = new AutoencoderNetworks(autoencoder, loaded);
  const size = { width: side, height: side };
  const photograph = await platform.codecs.decode(readFileSync('models/photographs/astronaut.jpg'));
  const planes = toPlanes(fitImage(photograph, size, 'crop', 'bicubic', platform.kernels));
  const run = async (): Promise<Float32Array[]> => [
    await networks.decode(await networks.encode(planes, size), size),
  ];
  return { name: `autoencoder ${side}`, inputs: [planes], shape: [3, side, side], steps: 0, run };
}

/** `tuned` gives PyTorch its channels-last layout, and all pictures in one batch. */
function runInPyTorch(job: Job, steps: number, tuned: boolean): Promise<[number, Float32Array]> {
  return inFolder(async (folder) => {
    const file = join(folder, 'values');
    writeFileSync(file, concatenate(job.inputs));
    const shape = [job.inputs.length, ...job.shape];
    const seconds = Number(await python.ask(JSON.stringify({ file, shape, steps, tuned })));
    return [seconds, floatsOf(readFileSync(file))];
  });
}

async function compare(job: Job): Promise<object> {
  // Each side loads its networks and warms up before it is timed.
  const fewSteps = Math.min(job.steps, 2);
  await job.run(fewSteps);
  for (const tuned of [false, true]) await runInPyTorch(job, fewSteps, tuned);
  let largestDifference = 0;
  const rounds = await mapSeries(range(Number(options.rounds)), async () => {
    let found: Float32Array = new Float32Array();
    const own = await secondsOf(async () => (found = concatenate(await job.run(job.steps))));
    const [plain, wanted] = await runInPyTorch(job, job.steps, false);
    const [tuned] = await runInPyTorch(job, job.steps, true);
    largestDifference = wanted.reduce((most, x, i) => Math.max(most, Math.abs(x - found[i])), 0);
    console.error(job.name, { own, plain, tuned });
    return [own, plain, tuned];
  });
  const [own, plain, tuned] = range(3).map((side) => median(rounds.map((round) => round[side])));
  return {
    job: job.name,
    'Tidemark, s': own.toFixed(2),
    'PyTorch, s': plain.toFixed(2),
    faster: (plain / own).toFixed(2),
    'PyTorch tuned, s': tuned.toFixed(2),
    'faster than tuned': (tuned / own).toFixed(2),
    'largest difference': largestDifference.toExponential(0),
  };
}

const jobs = [await ddpmJob(), await autoencoderJob(Number(options.side))];
const chosen = jobs.filter(({ name }) => name.startsWith(options.only));
console.table(await mapSeries(chosen, compare));
python.stop();
