import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as ort from 'onnxruntime-node';
import { beforeAll, describe, expect, test } from 'vitest';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { joinEnvironments, mixedPrecisionNote } from '../../src/evaluation/runs/environment.ts';
import { readShard } from '../../src/evaluation/runs/run-file.ts';
import { GraphNode } from '../../src/networks/gradients/forward-graph.ts';
import { GRAPH, MODEL, TENSOR, TYPE } from '../../src/networks/onnx/graph.ts';
import { Message } from '../../src/networks/onnx/wire.ts';
import { createSession } from '../../src/platform/host-runtime.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { assemble } from '../support/exports.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { normals, relativeGap } from '../support/pattern.ts';
import { PINNED_RUNS, recordRun, writePinnedModels } from '../support/pinned-runs.ts';
import { ORACLE, withoutUpcast, writeRandom } from '../support/published-models.ts';

const root = temporaryFolder();
const platform = nodePlatform({ directory: root });
const GPU = { backend: 'webgpu', halfPrecision: true };
const stored = (name) => readFileSync(`test/fixtures/stored/v1-release-0.2-stages/${name}`, 'utf8');
beforeAll(() => {
  writePinnedModels(root);
  assemble(root, 'half');
  writeRandom(join(root, 'vae'), withoutUpcast(ORACLE.autoencoder.small), { dtype: 'F16' });
});

const experimentOn = (model, attacks = {}) => ({ ...PINNED_RUNS['fp16 files'][0], model, attacks });

describe('the precision', () => {
  test.each([
    ['fp16', 'auto', 'fp16'],
    ['fp16', 'fp32', 'fp32'],
    ['fp32', 'auto', 'fp32'],
    ['fp32', 'fp16', 'fp16'],
    ['./sd15', 'fp16', 'fp32'],
  ])(
    'of %s files under %s is %s, in the networks and in the report',
    async (model, precision, used) => {
      const cpu = await platform.runtime();
      const halves = new Set();
      const load = (spec) => (
        spec.name.includes('/') && halves.add(spec.usesHalves),
        cpu.load(spec)
      );
      const { run } = await recordRun(root, experimentOn(model), { ...GPU, precision, load });
      expect([...halves]).toEqual([used === 'fp16']);
      expect(run.environment.precision).toBe(used);
      expect(buildReport(run).methods).toContain(`, ${used};`);
    },
  );

  test('keeps stored results apart from each other, and from those that release 0.2 summed in fp16', async () => {
    const [experiment] = PINNED_RUNS['fp16 files in half precision'];
    const released = JSON.parse(stored('stages.json'))['fp16 files in half precision'].keys;
    const half = await recordRun(root, experiment, GPU);
    const full = await recordRun(root, experiment, { ...GPU, precision: 'fp32' });
    expect(new Set([...released, ...half.keys, ...full.keys]).size).toBe(3 * released.length);
  });

  test("of an attack's autoencoder is named, and changes the attack's keys alone", async () => {
    const experiment = experimentOn('fp32', {
      Trip: [{ name: 'AutoencoderRoundTrip', model: 'vae' }],
    });
    const mixed = await recordRun(root, experiment, GPU);
    const full = await recordRun(root, experiment, { ...GPU, precision: 'fp32' });
    const clean = await recordRun(root, experimentOn('fp32'), GPU);
    expect(mixed.run.environment.precision).toMatch(
      /^fp16 for vae_encoder of vae and vae_decoder of vae; fp32 for text_encoder, unet/,
    );
    expect(mixed.keys.filter((key) => full.keys.includes(key))).toEqual(clean.keys);
  });

  test('fp32 is refused for an export in half precision', () =>
    expect(recordRun(root, experimentOn('half'), { precision: 'fp32' })).rejects.toThrow(
      /ONNX export in half precision.*auto/,
    ));

  test('is noted where shards differ, and where release 0.2 may have summed in fp16', () => {
    const run = readShard(stored('half-precision-run.jsonl'));
    expect(buildReport(run).notes.join(' ')).toMatch(/sums lost precision.*Run it again/);
    const joined = joinEnvironments(
      ['fp16', 'fp32'].map((precision) => ({ ...run.environment, precision })),
    );
    expect(mixedPrecisionNote(joined)).toMatch(/mixes precisions: fp16, fp32/);
    expect(buildReport({ ...run, environment: joined }).notes.join(' ')).not.toMatch(/sums lost/);
  });
});

describe('on a device whose own sums are in fp16', () => {
  /** It fails the plain check of sums, and keeps the specs of a model's networks. */
  async function narrowGpu() {
    const cpu = await platform.runtime();
    const specs = [];
    let checks = 0;
    async function load(spec) {
      const network = await cpu.load(spec);
      if (spec.name.includes('/')) specs.push(spec);
      if (!spec.name.includes('sums') || checks++ > 0) return network;
      const run = async (...given) =>
        (await network.run(...given)).map((sums) => sums.map((sum) => sum * 0.9));
      return { ...network, run };
    }
    return { ...cpu, ...GPU, load, specs };
  }

  async function denoise(name, runtime) {
    const networks = new Networks(await openModel(name, platform), runtime, {
      width: 64,
      height: 64,
    });
    const [conditioning] = await networks.condition(['a']);
    const latent = await networks.encode(normals(1, 3 * 64 * 64));
    const [output] = await networks.denoise([{ latent, conditioning }], 481, 1);
    await networks.release();
    return output;
  }

  const graphOf = (bytes) => new Message(bytes).child(MODEL.graph);

  test.each(['fp16', 'half'])(
    'every sum of the model "%s" stands between casts, and its result stays',
    async (name) => {
      const gpu = await narrowGpu();
      expect(
        relativeGap(await denoise(name, gpu), await denoise(name, await platform.runtime())),
      ).toBeLessThan(0.02);
      expect(gpu.specs).toHaveLength(3);
      for (const spec of gpu.specs) {
        const nodes = graphOf(await spec.graph())
          .children(GRAPH.node)
          .map((node) => new GraphNode(node));
        const widened = nodes
          .filter((node) => node.integer('to', 0) === TYPE.float32)
          .map(({ outputs }) => outputs[0]);
        const sums = nodes.filter(({ operator }) => ['Conv', 'Gemm'].includes(operator));
        expect(sums.filter(({ inputs }) => !widened.includes(inputs[0]))).toEqual([]);
      }
    },
  );

  test('the runtime keeps the weights in fp16, where it would otherwise widen them', async () => {
    const gpu = await narrowGpu();
    await denoise('fp16', gpu);
    const typeOfFirstFilter = async (spec) => {
      const optimizedModelFilePath = join(root, 'optimised.onnx');
      await (
        await createSession(ort, spec, { optimizedModelFilePath, graphOptimizationLevel: 'basic' })
      ).release();
      const weights = graphOf(readFileSync(optimizedModelFilePath)).children(GRAPH.initializer);
      return weights
        .find((tensor) => tensor.text(TENSOR.name).endsWith('conv_in.weight'))
        .integers(TENSOR.type)[0];
    };
    const denoiser = gpu.specs.at(-1);
    expect(await typeOfFirstFilter(denoiser)).toBe(TYPE.float16);
    expect(await typeOfFirstFilter({ ...denoiser, castsWeights: false })).toBe(TYPE.float32);
  });
});

describe('--precision', () => {
  const { call, tidemark } = commandLineInProcess(root);
  const options = [
    'generate',
    '--model',
    'fp16',
    '--watermark',
    'none',
    '--prompt',
    'a',
    '--steps',
    '1',
    '--out',
    'a.png',
  ];

  test('fp32 is named, and fp16 is refused on a processor', async () => {
    expect((await tidemark(...options, '--precision', 'fp32')).precision).toBe('fp32');
    expect(await call(...options, '--precision', 'fp16')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/fp16 needs a GPU with half precision.*auto or fp32/),
    });
  });
});
