import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { closePlugins, loadPlugins } from '../../../src/cli/plugins.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { normalTail } from '../../../src/core/math/statistics.ts';
import { Random } from '../../../src/core/random/random.ts';
import { checkInputs } from '../../../src/evaluation/plugin-check/check-inputs.ts';
import { checkPlugin } from '../../../src/evaluation/plugin-check/check-plugin.ts';
import {
  checkDirection,
  checkPValues,
  checkVerdicts,
} from '../../../src/evaluation/plugin-check/findings.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { writeFiles } from '../../support/plugins.ts';

const folder = temporaryFolder();
afterAll(async () => {
  await closePlugins();
  vi.resetModules();
});

describe('in simulations of 48 pairs', () => {
  /** The share of 500 trials with this outcome. `detect` gets a standard normal, which is 4 higher if marked. */
  function rate(check, outcome, detect) {
    const random = new Random(7);
    const side = (shift) => range(48).map(() => detect(random.normal() + shift));
    return range(500).filter(() => check(side(4), side(0)).outcome === outcome).length / 500;
  }
  const sound = (z) => ({ score: z, p_value: normalTail(z), is_watermarked: z > 2.33 });

  test.each([checkDirection, checkVerdicts, checkPValues])(
    'a sound detector passes %o',
    (check) => {
      expect(rate(check, 'failed', sound)).toBeLessThanOrEqual(0.004);
      expect(rate(check, 'passed', sound)).toBeGreaterThan(0.98);
    },
  );

  test.each([
    ['a reversed score', checkDirection, 'failed', (z) => ({ score: -z })],
    ['a constant score', checkDirection, 'failed', () => ({ score: 1 })],
    ['30% of false alarms', checkVerdicts, 'failed', (z) => ({ is_watermarked: z > 0.52 })],
    ['a deviation 3 times too small', checkPValues, 'failed', (z) => sound(3 * z)],
    ['p-values of the wrong tail', checkPValues, 'failed', (z) => sound(-z)],
    [
      'a bound for a p-value',
      checkPValues,
      'warning',
      (z) => ({ p_value: z > 0 ? Math.exp((-z * z) / 2) : 1 }),
    ],
  ])('%s is found', (_, check, outcome, detect) => {
    expect(rate(check, outcome, detect)).toBeGreaterThan(0.95);
  });
});

describe('checking a plugin', () => {
  const inputs = {
    ...checkInputs(nodePlatform(), { samples: 12 }),
    async picture(index) {
      const data = Uint8Array.from(new Random(index).normals(3 * 64 ** 2), (z) => 128 + 4 * z);
      return { width: 64, height: 64, data };
    },
    latentShape: async () => [4, 16, 16],
  };

  async function failures(file, given = inputs) {
    const { record } = (await loadPlugins({ plugin: [file] })).at(-1);
    const findings = await checkPlugin(record, given);
    expect(new Set(findings.map(({ method }) => method)).size).toBe(record.methods.length);
    const bad = findings.filter(({ outcome }) => outcome === 'failed' || outcome === 'warning');
    return bad.map(({ method, check }) => `${method}: ${check}`);
  }

  test.each(['pixel', 'latent', 'generator', 'metric'])('the %s starter passes', async (kind) => {
    expect(await failures(`plugins/starters/${kind}.js`)).toEqual([]);
  });

  test('the attack starter passes, on the built-in photographs', async () => {
    expect(await failures('plugins/starters/attack.js', checkInputs(nodePlatform()))).toEqual([]);
  });

  test('each mistake is found under its own check', async () => {
    const starters = ['pixel', 'latent', 'generator'].map((kind) => [
      `${kind}.js`,
      readFileSync(`plugins/starters/${kind}.js`, 'utf8'),
    ]);
    const file = writeFiles(folder, {
      'mistakes.js': `
        import { WATERMARKS as pixels } from './pixel.js';
        import { WATERMARKS as latents } from './latent.js';
        import { WATERMARKS as generators } from './generator.js';
        const [[pixel], [latent], [generator]] = [pixels, latents, generators];
        const scored = (name, change) => ({ ...pixel, name, detect: (...all) => change(pixel.detect(...all).score) });
        const adding = (name, amount) => ({ name, apply: (image) => ({ ...image, data: image.data.map((value, i) => value + amount(i)) }) });
        export const WATERMARKS = [
          scored('Reversed', (score) => -score),
          scored('Credulous', (score) => ({ score, is_watermarked: true })),
          scored('Overconfident', (score) => ({ score, p_value: 1e-9, is_watermarked: score > 4 })),
          scored('Jittery', (score) => score + Math.random()),
          scored('Broken', () => NaN),
          { ...latent, name: 'Unseeded', embed_noise: (noise, _, own) => latent.embed_noise(noise, 1e9 * Math.random(), own) },
          { ...generator, name: 'OneSeed', generate: (prompt, _, marked, own) => generator.generate(prompt, 0, marked, own) },
        ];
        export const ATTACKS = [
          adding('Random', () => 9 * Math.random()),
          adding('FixedNoise', (i) => (i * i) % 11),
          adding('Brighter', () => 9),
          adding('Idle', () => 0),
        ];`,
      ...Object.fromEntries(starters),
    });
    expect(await failures(file)).toEqual([
      'Reversed: direction',
      'Credulous: verdicts',
      'Overconfident: p-values',
      'Jittery: seed',
      'Broken: runs',
      'Unseeded: seed',
      'OneSeed: seed',
      'Random: seed',
      'FixedNoise: seed',
      'Idle: effect',
    ]);
  });
});
