// Counts what Stable Diffusion asks of a GPU at 512×512, beside an ONNX export that ONNX Runtime has optimised.
// --kernels lists the shaders of a step. --time SIDE also times steps in Firefox, for pictures of that side.
// --memory MODEL [--precision P] counts the memory of one model alone, at its own size.

import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { toJson } from '../../src/core/formats/text.ts';
import type { PrecisionChoice } from '../../src/core/host/runtime.ts';
import { CATALOGUE } from '../../src/diffusion/catalogue.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { countDecoding, countMemory, countSteps, type Work } from './count-work.ts';
import { type Checkpoint, emptyCheckpoint } from './empty-checkpoints.ts';
import { withPeer } from './peer.ts';
import { recordingRuntime } from './recording-runtime.ts';

const STEPS = 30;
const TIMED_STEPS = 3;

const { values: options } = parseArgs({
  options: {
    json: { type: 'boolean' },
    kernels: { type: 'boolean' },
    time: { type: 'string' },
    memory: { type: 'string' },
    precision: { type: 'string' },
  },
});
const platform = nodePlatform();
const precision = options.precision as PrecisionChoice | undefined;
const { bufferBytes } = CATALOGUE.find(({ id }) => id === options.memory)?.gpu ?? {};
const recorder = await recordingRuntime(precision, bufferBytes);
const memoryModel = await emptyCheckpoint(
  (options.memory ?? 'sd21-base') as Checkpoint,
  platform,
  precision === 'fp32' ? 'F32' : 'F16',
);
// This comes first, since the runtime keeps some buffers of earlier work.
const memory = await countMemory(memoryModel, recorder);
if (options.memory) {
  process.stdout.write(toJson(memory));
  process.exit(0);
}

const packedPeer = readFileSync(new URL('peer.onnx.gz', import.meta.url));
const model = await emptyCheckpoint('sd15', platform);
const { guided, loneInversion } = await countSteps(model, recorder, STEPS);
const peer = (await countSteps(await withPeer(model, packedPeer), recorder, STEPS)).guided;
const decoding = await countDecoding(model, recorder);

async function timeBoth(side: number): Promise<object> {
  const { timeInFirefox } = await import('./software-gpu.ts');
  const own = { side, steps: TIMED_STEPS };
  const [step_s, peer_step_s] = await timeInFirefox([
    own,
    { ...own, peer: packedPeer.toString('base64') },
  ]);
  return { side, step_s, peer_step_s };
}
const timing = options.time ? await timeBoth(Number(options.time)) : undefined;

function totals({ kernels, issue_ms, ...counts }: Work): object {
  const rounded = { ...counts, issue_ms: Number(issue_ms.toFixed(1)) };
  return options.json && options.kernels ? { ...rounded, kernels } : rounded;
}

if (options.json) {
  process.stdout.write(
    toJson({
      ...totals(guided),
      ...memory,
      peer: totals(peer),
      lone_inversion: totals(loneInversion),
      decoding: totals(decoding),
      timing,
    }),
  );
} else {
  console.table({
    'A guided step of 1.5': totals(guided),
    'The same step of the peer': totals(peer),
    "A step of one picture's inversion": totals(loneInversion),
    Decoding: totals(decoding),
  });
  console.table({ 'A run of 2.1-base': memory });
  if (options.kernels) for (const { kernels } of [guided, peer]) console.table(kernels);
  if (timing) console.table([timing]);
}
process.exit(0);
