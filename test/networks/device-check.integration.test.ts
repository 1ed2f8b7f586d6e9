import { beforeAll, describe, expect, test } from 'vitest';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import {
  answerOf,
  checkDevice,
  chooseTuning,
  KNOWN_ANSWER,
} from '../../src/networks/device-check.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { largestGap } from '../support/pattern.ts';

const platform = nodePlatform();
let cpu;
beforeAll(async () => {
  cpu = await platform.runtime();
});

/** A GPU that applies `fault` to the results of the networks that `isFaulty` picks. */
function faultyGpu(fault, isFaulty = () => true) {
  const loaded = [];
  const load = async (spec) => {
    loaded.push(spec.name);
    const network = await cpu.load(spec);
    const run = async (...given) => (await network.run(...given)).map(fault);
    return isFaulty(spec) ? { ...network, run } : network;
  };
  return { ...cpu, backend: 'webgpu', halfPrecision: true, load, loaded };
}

test('the known answer is what the processor computes', async () => {
  expect(largestGap(await answerOf(cpu, 'float32'), KNOWN_ANSWER)).toBeLessThan(1e-4);
});

test.each([
  ['zeros', (values) => values.map(() => 0)],
  ['one NaN', (values) => values.with(5, NaN)],
  ['values in the wrong order', (values) => values.toReversed()],
  ['values 10% too large', (values) => values.map((value) => value * 1.1)],
])('a GPU that gives %s is refused before the model loads', async (_name, fault) => {
  const gpu = faultyGpu(fault);
  const model = await openModel('pocket', platform);
  await expect(new Networks(model, gpu, model.defaults).encodePrompts(['a'])).rejects.toThrow(
    /computes wrongly in single precision.*driver/,
  );
  expect(gpu.loaded).toEqual(['The check of the GPU']);
});

test('a fault in half precision alone leaves fp32 usable, which is checked once', async () => {
  const gpu = faultyGpu(
    (values) => values.map(() => 0),
    (spec) => spec.usesHalves,
  );
  await checkDevice(gpu, 'float32');
  await checkDevice(gpu, 'float32');
  expect(gpu.loaded).toHaveLength(1);
  await expect(checkDevice(gpu, 'float16')).rejects.toThrow(/half precision.*precision fp32/);
});

test('sums that lose precision are widened, and refused if that does not help', async () => {
  const shrink = (values) => values.map((value) => value * 0.99);
  const isSumCheck = (spec) => spec.name.includes('sums');
  let checks = 0;
  const sound = faultyGpu(shrink, () => false);
  const narrow = faultyGpu(shrink, (spec) => isSumCheck(spec) && checks++ === 0);
  expect(await checkDevice(sound, 'float16')).toEqual({ widerSums: false });
  expect(await checkDevice(narrow, 'float16')).toEqual({ widerSums: true });
  await expect(checkDevice(faultyGpu(shrink, isSumCheck), 'float16')).rejects.toThrow(
    /half precision: long sums were off by 1.\d%/,
  );
});

describe('a built graph', () => {
  const shift = (values) => values.map((value) => value + 0.1);
  const withFusedKernels = (isFaulty) => {
    const gpu = faultyGpu(shift, isFaulty);
    // The processor lacks the fused norms, so it answers for them with the plain network.
    const load = (spec) =>
      gpu.load(spec.name === 'The check of the GPU' ? { ...spec, graph: plainCheck } : spec);
    return { ...gpu, load, hasFusedKernels: true, hasFlashAttention: true };
  };
  async function plainCheck() {
    let graph;
    await answerOf({ ...cpu, load: (spec) => ((graph = spec.graph), cpu.load(spec)) }, 'float32');
    return graph();
  }

  test('takes the fused kernels that are right', async () => {
    // This GPU has half precision, which keeps the one shader of gated GELU for itself.
    const tuned = { widerSums: false, tunedFor: 'webgpu', fusesGatedGelu: false };
    const choose = (isFaulty) => chooseTuning(withFusedKernels(isFaulty), 'float32');
    expect(await choose(() => false)).toEqual({ ...tuned, fusesAttention: true });
    expect(await choose(({ name }) => name.includes('attention'))).toEqual({
      ...tuned,
      fusesAttention: false,
    });
    let checks = 0;
    const failsFirstCheck = ({ name }) => name === 'The check of the GPU' && checks++ === 0;
    expect(await choose(failsFirstCheck)).toEqual({ widerSums: false });
    await expect(choose(() => true)).rejects.toThrow(/computes wrongly/);
  });
});
