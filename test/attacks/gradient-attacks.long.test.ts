import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { applyChain, parseChain, passesOf } from '../../src/attacks/chain.ts';
import { CancelledError } from '../../src/core/errors.ts';
import { range } from '../../src/core/math/numbers.ts';
import { crop } from '../../src/core/media/image.ts';
import { Random } from '../../src/core/random/random.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { helpersOf } from '../../src/evaluation/experiment/needed-networks.ts';
import { needsModel, planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { overshoot } from '../../src/evaluation/statistics/overshoot.ts';
import { buildReport, runPlan } from '../../src/index.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { RivaGanNetworks } from '../../src/networks/rivagan/networks.ts';
import { writeCheckpoint } from '../support/checkpoints.ts';
import { assemble } from '../support/exports.ts';
import { fixture, temporaryFolder } from '../support/fixtures.ts';
import { largestGap, pattern, spots } from '../support/pattern.ts';
import { realHubPlatform } from '../support/real-networks.ts';

const root = temporaryFolder();
const platform = realHubPlatform();
const helpers = new HelperNetworks(platform);
const size = { width: 512, height: 512 };
let networks;
beforeAll(async () => {
  networks = new Networks(await openModel('pocket', platform), await platform.runtime(), size);
});
const model = async () => ({ networks, inversion: { num_inference_steps: 3 } });
const surrogate = async () => ({ weights: new Random(1).normals(64 * 16 * 16) });
afterAll(() => Promise.all([helpers.release(), networks.release()]));

/** A forgery changes `image`, and takes the pattern's variant 1 for the marked picture. */
function attack(image, step, { sample = 0, ...resources } = {}) {
  const given = step.name.endsWith('Forgery') ? pattern(512, 512, 1) : image;
  return applyChain(
    given,
    parseChain([step]),
    { seed: 0, sample },
    {
      ...platform,
      resources: { helpers, model, surrogate, cover: async () => image, ...resources },
    },
  );
}

test.each(Object.entries(fixture('gradients').attacks))(
  "three steps of %s give PyTorch's picture",
  async (name, wanted) => {
    const image = pattern(512, 512);
    const learning_rate = name.startsWith('Imprint') ? 0.05 : 10;
    const { data } = await attack(image, { name, steps: 3, learning_rate });
    expect(largestGap(spots(data), wanted)).toBeLessThan(0.6);
    expect(largestGap(spots(image.data), wanted)).toBeGreaterThan(3);
  },
);

describe.each([
  { name: 'EmbeddingAttack', step_size: 1 },
  { name: 'EmbeddingAttack', step_size: 1, encoder: 'resnet18' },
  { name: 'SurrogateAttack', step_size: 1, image_size: 64 },
  { name: 'LatentRemoval', learning_rate: 50 },
  { name: 'LatentForgery', learning_rate: 50 },
  { name: 'ImprintRemoval', inversion_steps: 1 },
  { name: 'ImprintForgery', inversion_steps: 1 },
  { name: 'RivaGANWhiteBox', step_size: 1 },
])('$name $encoder', (given) => {
  const step = { ...given, steps: 2, epsilon: 3.7 };
  const image = pattern(90, 61);

  test('keeps its size and its budget, counts its work, and shows each step', async () => {
    const seen = [];
    let passes = 0;
    const result = await attack(image, step, {
      tick: (more) => void (passes += more),
      onStep: async ({ step, picture }) => void seen.push([step, await picture()]),
    });
    expect([result.width, result.height]).toEqual([90, 61]);
    expect(largestGap(result.data, image.data)).toBe(3);
    expect(image).toEqual(pattern(90, 61));
    expect(seen.map(([number]) => number)).toEqual([1, 2]);
    expect(seen[1][1]).toEqual(result);
    expect(passes).toBe(passesOf(parseChain([step]), { steps: 3, passes: 3 }));
  });

  test('stops at its next tick when it is cancelled', async () => {
    let ticks = 0;
    const tick = () => {
      ticks++;
      throw new CancelledError();
    };
    await expect(attack(image, { ...step, steps: 1000 }, { tick })).rejects.toThrow(CancelledError);
    expect(ticks).toBe(1);
  });
});

test.each(['EmbeddingAttack', 'RivaGANWhiteBox'])('%s follows its seed', async (name) => {
  const run = (sample) => attack(pattern(40, 30), { name, steps: 1 }, { sample });
  const first = await run(0);
  expect(await run(0)).toEqual(first);
  expect(await run(1)).not.toEqual(first);
});

test("the white-box attack turns RivaGAN's bits", async () => {
  const rivaGan = await RivaGanNetworks.open(platform);
  const bitsOf = async (image) => Array.from(await rivaGan.decode(image), (logit) => logit > 0);
  const photograph = await platform.codecs.decode(readFileSync('models/photographs/cat.jpg'));
  const part = crop(photograph, { x: 100, y: 100, width: 128, height: 128 });
  const image = await rivaGan.encode(part, '01101001'.repeat(4));
  const step = { name: 'RivaGANWhiteBox', target: 'opposite', epsilon: 4 };
  const before = await bitsOf(image);
  const after = await bitsOf(await attack(image, step));
  expect(after.filter((bit, i) => bit === before[i]).length).toBeLessThanOrEqual(2);
  await rivaGan.release();
});

test('a combined distortion is its parts in order', async () => {
  const image = pattern(40, 30);
  const run = (chain) => applyChain(image, parseChain(chain), { seed: 0, sample: 0 }, platform);
  expect(await run([{ name: 'CombinedDistortion', kind: 'photometric', strength: 0.25 }])).toEqual(
    await run([
      { name: 'Brightness', factor: 1.25 },
      { name: 'Contrast', factor: 1.25 },
    ]),
  );
});

describe('in a run', () => {
  const experimentWith = (changes) =>
    parseExperiment({ version: 1, dataset: { max_samples: 1 }, watermarks: ['GS'], ...changes });
  const reportOf = async (changes) =>
    buildReport(await runPlan(await planExperiment(experimentWith(changes), platform), platform));

  test('they break Gaussian Shading, and the report gives their cost and their assumptions', async () => {
    const imprint = { steps: 8, learning_rate: 0.04, inversion_steps: 4 };
    const { results, notes } = await reportOf({
      detection: { attack_negatives: false },
      attacks: {
        embedding: [{ name: 'EmbeddingAttack', steps: [0, 15], step_size: 0.2 }],
        removal: [{ name: 'ImprintRemoval', ...imprint }],
        forgery: [{ name: 'ImprintForgery', ...imprint }],
      },
    });
    const [clean, noise, embedding, removal, forgery] = results;
    expect(embedding.mean_score).toBeLessThan(noise.mean_score - 20);
    expect(removal.mean_score).toBeLessThan(clean.mean_score / 3);
    expect(removal.overshoot).toBe(Number(removal.mean_score < removal.mean_unmarked_score));
    // Ten deviations are a p-value below 1e-20.
    expect(forgery.mean_score).toBeGreaterThan(10);
    expect(forgery).toMatchObject({ forgery: true, negatives: 'untouched' });
    expect(forgery.cost.PSNR).toBeGreaterThan(25);
    expect(notes.join()).toMatch(/ImprintRemoval: The attacker has the victim's own.*paper takes/);
  });

  test("the attacker's model may be another one", async () => {
    const other = writeCheckpoint(join(root, 'other'), 'sd1');
    const { results, notes } = await reportOf({
      generation: { num_inference_steps: 2 },
      detection: { attack_negatives: false },
      attacks: { other: [{ name: 'EmbeddingAttack', steps: 1, model: other }] },
    });
    expect(results[1].attack_tool).toContain(other);
    expect(notes).toContain(
      `EmbeddingAttack: The attacker has the autoencoder of ${other}, but no key or detector.`,
    );
  });

  test('an operator without a gradient is named when the run is planned', async () => {
    const folder = assemble(root, 'sd15');
    const path = join(folder, 'unet/model.onnx');
    // Both names have three letters, so the file stays whole.
    writeFileSync(path, readFileSync(path, 'latin1').replaceAll('"\x03Erf', '"\x03Elu'), 'latin1');
    const attacks = { removal: [{ name: 'ImprintRemoval', model: folder }] };
    await expect(planExperiment(experimentWith({ attacks }), platform)).rejects.toThrow(
      'ImprintRemoval: unet/model.onnx: there is no gradient for Elu',
    );
  });

  test('ResNet-18 is a download, and opens no diffusion model', () => {
    const step = { name: 'EmbeddingAttack', encoder: 'resnet18' };
    const experiment = experimentWith({ watermarks: ['DwtDct'], attacks: { a: [step] } });
    expect(helpersOf(experiment).map(({ id }) => id)).toEqual(['resnet18']);
    expect(needsModel(experiment, false)).toBe(false);
    expect(() => parseChain([{ ...step, model: 'pocket' }])).toThrow(/model has no use/);
  });
});

test('overshoot is significant by chance in at most 1% of runs, and found where it is real', () => {
  const random = new Random(3);
  const draw = (shift = 0) => range(12).map(() => random.normal() + shift);
  const alarms = range(4000).filter(() => overshoot(draw(), draw()).isSignificant);
  expect(alarms.length / 4000).toBeLessThan(0.013);
  expect(overshoot(draw(-10), draw())).toEqual({ share: 1, isSignificant: true });
});
