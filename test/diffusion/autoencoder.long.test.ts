import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { standaloneAutoencoder } from '../../src/attacks/attacker-weights.ts';
import { sum } from '../../src/core/math/numbers.ts';
import { dot, sizeOf } from '../../src/core/math/tensor.ts';
import { Tiling } from '../../src/core/math/tiling.ts';
import { crop, toPlanes } from '../../src/core/media/image.ts';
import { AutoencoderGradients } from '../../src/diffusion/autoencoder-gradients.ts';
import { AutoencoderNetworks } from '../../src/diffusion/autoencoder-networks.ts';
import { buildDecoder, buildEncoder } from '../../src/diffusion/families/autoencoder-kl/graphs.ts';
import { LoadedNetworks } from '../../src/diffusion/loaded-networks.ts';
import { openAutoencoder, openModel } from '../../src/diffusion/open-model.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { psnr } from '../../src/metrics/psnr.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { GraphBuilder } from '../../src/networks/safetensors/graph-builder.ts';
import { readHeader } from '../../src/networks/safetensors/header.ts';
import { writeCheckpoint } from '../support/checkpoints.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { largestGap, normals, pattern, relativeGap, spots } from '../support/pattern.ts';
import { AUTOENCODER, fetchPublished, ORACLE, writeRandom } from '../support/published-models.ts';
import { realHubPlatform } from '../support/real-networks.ts';

const root = temporaryFolder();
const platform = realHubPlatform();
const helpers = new HelperNetworks(platform);
const [small, random, checkpoint] = ['small', 'random', 'checkpoint'].map((name) =>
  join(root, name),
);
beforeAll(() => {
  writeRandom(small, ORACLE.autoencoder.small);
  writeRandom(random, ORACLE.autoencoder.random);
  writeCheckpoint(checkpoint, 'sd1');
});
afterAll(() => helpers.release());

async function corner({ name, width, height }) {
  const whole = await platform.codecs.decode(readFileSync(`models/photographs/${name}.jpg`));
  return crop(whole, { x: 0, y: 0, width, height });
}

async function networksOn(name, device = {}) {
  const autoencoder = await openAutoencoder(name, platform);
  const runtime = { ...(await platform.runtime()), ...device };
  return new AutoencoderNetworks(
    autoencoder,
    new LoadedNetworks(name, autoencoder.networks, runtime),
  );
}

async function expectEqualsDiffusers(name, { photograph, wanted }) {
  const planes = toPlanes(await corner(photograph));
  const tiled = await standaloneAutoencoder(name, photograph, helpers);
  const encoded = await tiled.encode(planes);
  const size = { width: 64, height: 64 };
  const gradients = new AutoencoderGradients(await networksOn(name), helpers.gradients);
  const target = toPlanes(await corner({ ...photograph, ...size }));
  const found = {
    encoded,
    decoded: await tiled.decode(encoded),
    encoderGradient: (await tiled.encoderError(planes, normals(2, encoded.length))).gradient,
    decoderGradient: (await gradients.decoderError(normals(1, 256), target, size)).gradient,
  };
  await helpers.release();
  const gaps = Object.keys(wanted).map((stage) => [
    stage,
    relativeGap(spots(found[stage], 96), wanted[stage]),
  ]);
  console.log(gaps.join('; '));
  for (const [stage, gap] of gaps) expect.soft(gap, stage).toBeLessThan(1e-3);
}

describe('encoding, decoding and their gradients equal diffusers', () => {
  test('on the published weights, at sides that are no multiples of 8', async ({ skip }) => {
    const { refusal } = await fetchPublished(AUTOENCODER);
    skip(refusal !== undefined, refusal);
    await expectEqualsDiffusers(AUTOENCODER, ORACLE.autoencoder.published);
  });

  test('on random weights in the published architecture', () =>
    expectEqualsDiffusers(random, ORACLE.autoencoder.random));

  test('in tiles', () => expectEqualsDiffusers(small, ORACLE.autoencoder.small));
});

test('a large autoencoder is held for one size at a time, forwards and backwards', async () => {
  const cpu = await platform.runtime();
  let open = 0;
  const load = async (spec) => {
    const network = await cpu.load(spec);
    open++;
    return { ...network, release: () => (open--, network.release()) };
  };
  const runtime = { ...cpu, load };
  const counting = new HelperNetworks({ ...platform, runtime: async () => runtime });
  for (const width of [8, 16]) {
    const tiled = await standaloneAutoencoder(random, { width, height: 8 }, counting);
    const planes = normals(1, 3 * 8 * width);
    await tiled.encoderError(planes, await tiled.encode(planes));
    expect(open).toBe(2);
  }
  await counting.release();
  expect(open).toBe(0);
});

describe('tiles', () => {
  const sides = fc.integer({ min: 1, max: 90 });

  test('give back what was cut, and carry gradients by their transposes', () => {
    fc.assert(
      fc.property(sides, sides, (width, height) => {
        const tiling = new Tiling(
          { width: Math.ceil(width / 2), height: Math.ceil(height / 2) },
          12,
          3,
        );
        const planes = normals(1, 2 * width * height);
        const joined = new Float32Array(planes.length);
        expect(tiling.tileSize.width * tiling.tileSize.height).toBeLessThanOrEqual(144);
        for (const tile of tiling.tiles({ width, height }, 2)) {
          const cut = tile.cut(planes);
          tile.blend(cut, joined);
          const other = normals(2, cut.length);
          const [added, blended] = [0, 1].map(() => new Float32Array(planes.length));
          tile.addGradient(other, added);
          tile.blend(other, blended);
          expect(dot(added, planes)).toBeCloseTo(dot(cut, other), 3);
          expect(dot(blended, planes)).toBeCloseTo(dot(tile.shareOfGradient(planes), other), 3);
        }
        expect(largestGap(joined, planes)).toBeLessThan(1e-5);
      }),
    );
  });

  test("of the largest size stay within WebGPU's default binding, in fp32", async () => {
    const { networks } = await openAutoencoder(random, platform);
    const tensors = await readHeader(networks.vae_decoder.file);
    const largestTensor = (build, shape, mostBytes) => {
      const graph = Object.assign(new GraphBuilder(tensors, 'float32'), { mostBytes });
      const sizes = [];
      const node = graph.node.bind(graph);
      graph.node = (...given) => {
        const value = node(...given);
        sizes.push(4 * sizeOf(value.shape));
        return value;
      };
      build(graph, ORACLE.autoencoder.random.config, [shape]);
      return Math.max(...sizes);
    };
    const limit = 128 * 2 ** 20;
    expect(largestTensor(buildDecoder, [1, 4, 64, 64], Infinity)).toBe(2 * limit);
    expect(largestTensor(buildDecoder, [1, 4, 64, 64], limit)).toBe(limit);
    expect(largestTensor(buildEncoder, [1, 3, 512, 512], limit)).toBe(limit);
  });

  test('a decoder whose maps are split gives the same picture', async () => {
    const whole = await networksOn(random);
    const part = whole.autoencoder.networks.vae_decoder;
    const buildGraph = (shapes) => part.buildGraph(shapes, { mostBytes: 1 });
    const split = new LoadedNetworks(
      'split',
      { vae_decoder: { ...part, buildGraph } },
      whole.loaded.runtime,
    );
    const pictures = [];
    for (const networks of [whole, new AutoencoderNetworks(whole.autoencoder, split)]) {
      pictures.push(await networks.decode(normals(1, 4 * 4 * 6), { width: 48, height: 32 }));
      await networks.loaded.release();
    }
    expect(relativeGap(...pictures)).toBeGreaterThan(0);
    expect(relativeGap(...pictures)).toBeLessThan(1e-4);
  });
});

const plan = (fields) =>
  planExperiment(parseExperiment({ version: 1, watermarks: ['DwtDctSvd'], ...fields }), platform);

test('the four attacks run on photographs at their own size, with no diffusion model', async () => {
  const step = (name, more) => [{ name, model: small, ...more }];
  const planned = await plan({
    pictures: { unmarked: 'builtin:photographs' },
    dataset: { max_samples: 2 },
    detection: { attack_negatives: false },
    attacks: {
      Trip: step('AutoencoderRoundTrip'),
      Embedding: step('EmbeddingAttack', { steps: 1, epsilon: 2 }),
      Removal: step('LatentRemoval', { steps: 1, learning_rate: 1000 }),
      Forgery: step('LatentForgery', { steps: 1, learning_rate: 1000 }),
    },
  });
  const shares = [];
  const run = await runPlan(planned, platform, { onProgress: ({ share }) => shares.push(share) });
  const { results, notes, environment } = buildReport(run);
  expect(planned.hasModel).toBe(false);
  expect(environment).toMatchObject({ autoencoders: [small], precision: 'fp32' });
  expect(results.slice(1).map(({ attack_tool }) => attack_tool.startsWith(small))).toEqual([
    true,
    true,
    true,
    true,
  ]);
  // PSNR exists only between pictures of one size, and is finite only if the attack changed something.
  const costs = run.records.flatMap(({ scores }) => scores.flatMap(({ cost }) => cost?.PSNR ?? []));
  expect(costs).toHaveLength(8);
  expect(Number.isFinite(sum(costs))).toBe(true);
  expect(notes.filter((note) => /at each picture's own size.*tiles/.test(note))).toHaveLength(4);
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
});

test("vae replaces a checkpoint's autoencoder, whose files need not be there", async () => {
  const [without, byHand] = ['without', 'by-hand'].map((name) => join(root, name));
  for (const folder of [without, byHand]) {
    cpSync(checkpoint, folder, { recursive: true });
    rmSync(join(folder, 'vae'), { recursive: true });
  }
  cpSync(small, join(byHand, 'vae'), { recursive: true });
  const fields = {
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 2 },
    watermarks: ['GS'],
  };
  const replaced = await plan({ ...fields, model: without, vae: small });
  const wanted = await plan({ ...fields, model: byHand });
  expect(replaced.model.defaults.width).toBe(64);
  expect(replaced.identity).toBe(wanted.identity);
  expect(replaced.identity).not.toBe((await plan({ ...fields, model: checkpoint })).identity);
  expect(buildReport(await runPlan(replaced, platform)).methods).toContain(
    `with the autoencoder ${small}`,
  );
});

test('what an autoencoder cannot do is refused before the run', async () => {
  const attack = (step) => plan({ attacks: { A: [{ model: small, ...step }] } });
  await expect(attack({ name: 'DiffusionPurification' })).rejects.toThrow(/needs a denoiser too/);
  await expect(attack({ name: 'AutoencoderRoundTrip', fit: 'pad' })).rejects.toThrow(
    /fit has no use/,
  );
  await expect(plan({ model: small })).rejects.toThrow(/is an autoencoder.*Give it as vae/);
  await expect(plan({ vae: small })).rejects.toThrow(/only its own autoencoder/);
  await expect(plan({ model: checkpoint, vae: 'pocket' })).rejects.toThrow(/is a whole model/);
  const ddpm = writeRandom(join(root, 'ddpm'), ORACLE.ddpm.small);
  await expect(openModel(ddpm, platform, undefined, small)).rejects.toThrow(
    /no autoencoder to replace/,
  );
});

describe('the command line', () => {
  const { tidemark } = commandLineInProcess(root);
  const decode = (name) => platform.codecs.decode(readFileSync(join(root, name)));

  test('attacks a file at its own size, with the autoencoder in the step or in --model', async () => {
    writeFileSync(join(root, 'in.png'), await platform.codecs.encodePng(pattern(83, 50)));
    const chain = (more) => JSON.stringify([{ name: 'AutoencoderRoundTrip', ...more }]);
    const { notes } = await tidemark('attack', chain({ model: 'small' }), 'in.png', 'a.png');
    await tidemark('attack', chain(), 'in.png', 'b.png', '--model', 'small');
    expect(notes[0]).toMatch(/own size/);
    expect(await decode('a.png')).toMatchObject({ width: 83, height: 50 });
    expect(psnr.measure(await decode('a.png'), await decode('b.png'))).toBe(Infinity);
  });

  test('takes --vae for a picture and for a run', async () => {
    const options = ['--model', 'checkpoint', '--watermark', 'GS', '--steps', '2', '--prompt', 'a'];
    expect(
      await tidemark('generate', ...options, '--vae', 'small', '--out', 'c.png'),
    ).toMatchObject({ width: 64, vae: 'small' });
    const experiment = {
      version: 1,
      model: '.',
      dataset: { max_samples: 1 },
      generation: { num_inference_steps: 2 },
      watermarks: ['GS'],
    };
    writeFileSync(join(checkpoint, 'run.json'), JSON.stringify(experiment));
    const report = await tidemark('run', 'checkpoint/run.json', '--vae', 'small', '--out', 'out');
    expect(report.experiment).toMatchObject({ vae: '../small', generation: { width: 64 } });
  });
});
