// One step of each gradient attack beside PyTorch on the same weights, as CPU time on one thread.
// The two take turns at every step, so that a change in the machine's speed affects both.
//   PYTHON=… tsx bench/speed/gradient-steps.ts

import { readFileSync } from 'node:fs';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { toJson } from '../../src/core/formats/text.ts';
import { fitImage } from '../../src/core/pixels/fit.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { median, startPython } from '../support.ts';

/** The first steps load the networks and warm the compiler, and are left out. */
const WARM_UP = 3;
const CASES = [
  { step: { name: 'EmbeddingAttack' }, repeats: 61, rivals: ['autoencoder'] },
  { step: { name: 'EmbeddingAttack', encoder: 'resnet18' }, repeats: 21, rivals: ['resnet18'] },
  {
    step: { name: 'ImprintRemoval' },
    repeats: 7,
    rivals: ['imprint', 'imprint, all activations kept'],
  },
];

const python = startPython(['-m', 'bench.speed.gradient_steps']);
const timePyTorch = async (name: string): Promise<number> => Number(await python.ask(name));

const platform = nodePlatform({ threads: 1 });
const model = await openModel('pocket', platform);
const generation = model.defaults;
const networks = new Networks(model, await platform.runtime(), generation);
const inversion = { num_inference_steps: 12, refinement_steps: 0, decoder_steps: 0 };
const helpers = new HelperNetworks(platform);
const photograph = await platform.codecs.decode(readFileSync('models/photographs/cat.jpg'));
const image = fitImage(photograph, generation, 'crop', 'bicubic', platform.kernels);

/** Medians in milliseconds. */
async function timeSteps({ step, repeats, rivals }: (typeof CASES)[number]): Promise<object> {
  const rounds: number[][] = [];
  let start = process.cpuUsage();
  const onStep = async (): Promise<void> => {
    const { user, system } = process.cpuUsage(start);
    rounds.push([(user + system) / 1000, ...(await mapSeries(rivals, timePyTorch))]);
    start = process.cpuUsage();
  };
  const resources = { helpers, onStep, model: async () => ({ networks, generation, inversion }) };
  const chain = parseChain([{ ...step, steps: WARM_UP + repeats }]);
  await applyChain(image, chain, { seed: 0, sample: 0 }, { ...platform, resources });
  const columns = ['Tidemark', ...rivals.map((name) => `PyTorch: ${name}`)];
  return Object.fromEntries(
    columns.map((name, place) => [
      name,
      median(rounds.slice(WARM_UP).map((round) => round[place])),
    ]),
  );
}

process.stdout.write(toJson(await mapSeries(CASES, timeSteps)));
python.stop();
