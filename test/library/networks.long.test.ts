import { expect, test } from 'vitest';
import {
  AutoWatermark,
  ComparedImageQualityAnalysisPipeline,
  comprehensiveEvaluation,
  DiffusionConfig,
  JPEGCompression,
  LPIPSAnalyzer,
  PocketPromptsDataset,
  UnWatermarkedMediaDetectionPipeline,
  WatermarkedMediaDetectionPipeline,
} from '../../src/index.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { KeptNetworks } from '../../src/networks/network-pool.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { pattern } from '../support/pattern.ts';

/** A platform that lists the networks that it has loaded, those still open, and each of their runs. */
async function watchedPlatform() {
  const plain = nodePlatform();
  const runtime = await plain.runtime();
  const seen = { loads: [], runs: [], open: new Set() };
  async function load(spec) {
    const network = await runtime.load(spec);
    // The rewrite of convolutions first opens the denoiser outside a loop, to learn its shapes.
    const use = spec.inLoop ? 'in a loop' : 'alone';
    seen.loads.push(`${spec.name} ${use}, for batches of ${spec.inputs[0].shape[0]}`);
    seen.open.add(network);
    return {
      run(...given) {
        expect(seen.open.has(network), `${spec.name} is open`).toBe(true);
        seen.runs.push(spec.name);
        return network.run(...given);
      },
      release: () => (seen.open.delete(network), network.release()),
    };
  }
  const watched = new Proxy(runtime, {
    get: (_, name) => (name === 'load' ? load : (runtime[name]?.bind?.(runtime) ?? runtime[name])),
  });
  return { platform: { ...plain, runtime: async () => watched }, ...seen };
}

const configOn = (platform) => new DiffusionConfig({ platform, num_inference_steps: 2 });

test("a script in MarkDiffusion's style loads each network once, and draws each picture once", async () => {
  const { platform, loads, runs, open } = await watchedPlatform();
  const config = configOn(platform);
  const watermark = await AutoWatermark.load('GS', {}, config);
  const dataset = new PocketPromptsDataset(1);
  const media_editor_list = [new JPEGCompression(50)];
  await new WatermarkedMediaDetectionPipeline({ dataset }).evaluate(watermark);
  await new UnWatermarkedMediaDetectionPipeline({ dataset, media_editor_list }).evaluate(watermark);
  const analyzers = [new LPIPSAnalyzer()];
  await new ComparedImageQualityAnalysisPipeline({ dataset, analyzers }).evaluate(watermark);
  expect(runs.filter((name) => name.includes('vae_decoder'))).toHaveLength(2);
  await watermark.detectWatermarkInMedia(await watermark.generateWatermarkedMedia('a beach'));
  const attacks = { JPEG: new JPEGCompression(9) };
  const { report } = await comprehensiveEvaluation(watermark, { dataset, attacks, analyzers });
  // The single picture's work is not counted for the run after it.
  expect(report.work).toEqual({ generations: 0, inversions: 2, denoiser_passes: 4 });
  expect(loads).toEqual([...new Set(loads)]);
  expect(open.size).toBe(loads.filter((load) => !/^unet.* alone/.test(load)).length);
  await config.close();
  expect(open.size).toBe(0);
});

test('calls that overlap give the same pictures and keep one set of networks', async () => {
  const { platform, open } = await watchedPlatform();
  const draw = async (config, seed) =>
    (await AutoWatermark.load('GS', {}, config)).generateWatermarkedMedia('a', { seed });
  const config = configOn(platform);
  const together = await Promise.all([1, 2].map((seed) => draw(config, seed)));
  expect(open.size).toBe(3);
  await config.close();
  const alone = await draw(configOn(nodePlatform()), 2);
  expect(Buffer.from(alone.data).equals(together[1].data)).toBe(true);
});

test('an analyzer and a pixel watermark keep their networks between calls', async () => {
  const { platform, loads, open } = await watchedPlatform();
  const analyzer = new LPIPSAnalyzer();
  const config = configOn(platform);
  const watermark = await AutoWatermark.load('RivaGAN', {}, config);
  for (const seed of [1, 2]) {
    await analyzer.analyze(pattern(64, 64, seed), pattern(64, 64, 0), { platform });
    await watermark.detectWatermarkInMedia(pattern(64, 64, seed));
  }
  expect(loads).toEqual([...new Set(loads)]);
  expect(open.size).toBeGreaterThan(1);
  await Promise.all([analyzer.close(), config.close()]);
  expect(open.size).toBe(0);
});

test('a kept helper that failed is tried again in the next job', async () => {
  const helpers = new HelperNetworks(nodePlatform());
  await expect(helpers.once('a', () => Promise.reject(new Error('offline')))).rejects.toThrow();
  await expect(helpers.once('a', async () => 1)).rejects.toThrow('offline');
  helpers.forgetFailures();
  expect(await helpers.once('a', async () => 1)).toBe(1);
});

test('a pool frees what it holds before it opens something else in its place', async () => {
  const pool = new KeptNetworks();
  const events = [];
  const open = (name) => (
    events.push(`open ${name}`),
    { release: () => events.push(`free ${name}`) }
  );
  for (const key of ['small', 'small', 'large'])
    await pool.giveBack(await pool.take('model', key, () => open(key)));
  expect(events).toEqual(['open small', 'free small', 'open large']);
});
