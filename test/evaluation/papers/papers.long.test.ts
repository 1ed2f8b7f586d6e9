import { describe, expect, test } from 'vitest';
import { range } from '../../../src/core/math/numbers.ts';
import { crop } from '../../../src/core/media/image.ts';
import { arrayKernels as kernels } from '../../../src/core/pixels/kernels.ts';
import { resize } from '../../../src/core/pixels/resize.ts';
import { Random } from '../../../src/core/random/random.ts';
import {
  attacks,
  buildReport,
  memoryStore,
  paperExperiment,
  paperFiles,
  PAPERS,
  parseExperiment,
  planExperiment,
  runPlan,
} from '../../../src/index.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { fixture } from '../../support/fixtures.ts';
import { largestGap, pattern } from '../../support/pattern.ts';

describe("the papers' attacks", () => {
  const oracle = fixture('paper-attacks');
  const image = pattern(16, 16);
  const apply = (name, settings, seed = 5, given = image) => {
    const method = attacks.get(name);
    const context = { kernels, random: new Random(seed) };
    return method.apply(given, method.parameters.parse(settings), context).data;
  };

  test.each([
    ['WrappingNoise', { std: 0.3 }, 'wrapped', 0],
    ['SaltAndPepperNoise', { probability: 0.2 }, 'salted', 0],
    ['GaussianBlurring', { kernel_size: 5, kernel_sigma: 1 }, 'blurred', 1],
    ['Resize', { scale: 0.25, filter: 'bilinear' }, 'resized', 0],
    ['CropInPlace', { area: 0.6, position: 'centre' }, 'centred', 0],
  ])('%s equals its oracle', (name, settings, wanted, tolerance) => {
    expect(largestGap(apply(name, settings), oracle[wanted])).toBeLessThanOrEqual(tolerance);
  });

  test("a crop with an aspect has torchvision's size", () => {
    const [height, width] = oracle.crop;
    const candidates = range(17 - width).map(
      (x) => resize(crop(image, { x, y: 0, width, height }), image, 'bilinear', kernels).data,
    );
    expect(candidates).toContainEqual(apply('RandomResizedCrop', { area: 0.75, aspect: 0.75 }));
  });

  test('a random brightness of 6 is uniform from 0 to 7', () => {
    const dark = { width: 1, height: 1, data: Uint8Array.of(30, 30, 30) };
    const factors = range(600).map((seed) => apply('RandomBrightness', {}, seed, dark)[0] / 30);
    factors.sort((a, b) => a - b);
    expect(
      largestGap(
        factors,
        range(600).map((i) => (7 * i) / 599),
      ),
    ).toBeLessThan(0.5);
  });
});

describe('a replication', () => {
  const platform = nodePlatform();
  const store = memoryStore();
  async function run(name, edit = (experiment) => experiment) {
    const experiment = paperExperiment(name, { model: 'pocket', samples: 1 });
    experiment.generation.num_inference_steps = experiment.detection.num_inference_steps = 2;
    const plan = await planExperiment(parseExperiment(edit(experiment)), platform);
    return runPlan(plan, platform, { store });
  }

  test.each(['tree-ring', 'gaussian-shading', 'ringid'])(
    'of %s measures every cell',
    async (name) => {
      const { figures, departures } = buildReport(await run(name)).replication;
      const { rows, attacks, dataset } = PAPERS[name];
      expect(figures.map(({ measured }) => typeof measured)).toEqual(
        new Array(rows.length * (Object.keys(attacks).length + 1)).fill('number'),
      );
      expect(departures.slice(0, 4)).toEqual([
        "The model is pocket, and the paper's is sd21-base-diffusers.",
        `The sample count is 1, and the paper's is ${dataset.max_samples}.`,
        "The source of prompts is pocket-prompts, and the paper's is StableDiffusionPromptsDataset.",
        "generation.num_inference_steps is 2, and the paper's is 50.",
      ]);
    },
  );

  test('of sfw quotes its table, and does not compare what was changed', async () => {
    const result = await run('sfw', (experiment) => ({
      ...experiment,
      watermarks: experiment.watermarks.filter(({ label }) => label !== 'RivaGAN'),
      attacks: { ...experiment.attacks, JPEG: [{ name: 'JPEGCompression', quality: 90 }] },
    }));
    const { figures, departures } = buildReport(result).replication;
    expect(figures).toHaveLength(6 * 8);
    expect(
      figures.find((each) => each.watermark === 'TR' && each.attack === 'Noise'),
    ).toMatchObject({
      measure: 'TPR',
      published: 0.412,
    });
    expect(departures.join(' ')).toMatch(/JPEG is missing or has other.*RivaGAN is missing/);
    expect(paperFiles(result)['tables/replication.tex']).toMatch(/The model is pocket/);
  });
});
