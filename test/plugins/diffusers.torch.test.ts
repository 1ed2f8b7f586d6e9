// The adapter for diffusers, against the real pipelines' classes.

import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { closePlugins, loadPlugins } from '../../src/cli/plugins.ts';
import { framesOf } from '../../src/core/media/media.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { pluginModels } from '../../src/diffusion/plugin-model.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import {
  checkSession,
  parseSessionSettings,
} from '../../src/evaluation/session/session-settings.ts';
import { WatermarkSession } from '../../src/evaluation/session/session.ts';
import { parseWatermark } from '../../src/watermarks/spec.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { largestGap } from '../support/pattern.ts';
import { platform } from '../support/pixel-watermarks.ts';
import { writeFiles } from '../support/plugins.ts';
import { DDPM, publishedFolder } from '../support/published-models.ts';
import { runFields, scoresOf } from '../support/runs.ts';

const CASES = 'test/plugins/diffusers_cases.py';
const NAMES = ['SD3', 'FLUX', 'FLUX-schnell', 'Wan', 'Wan-experts', 'SDXL'];
const folder = temporaryFolder();
const ddpm = join(folder, 'ddpm');
let compared;

beforeAll(async () => {
  execFileSync(process.env.PYTHON, ['-B', CASES, folder], { stdio: 'pipe' });
  compared = JSON.parse(readFileSync(join(folder, 'compared.json'), 'utf8'));
  cpSync(await publishedFolder(DDPM, 'F32'), ddpm, { recursive: true });
  const index = { unet: ['diffusers', 'UNet2DModel'], scheduler: ['diffusers', 'DDPMScheduler'] };
  const plugin = writeFiles(folder, {
    'pipelines.py': `
import sys
sys.path.append(${JSON.stringify(resolve('test/plugins'))})
from diffusers_cases import MODELS, SHORT, STEPS, DiffusersModel, small

saved = ${JSON.stringify(join(folder, 'saved-sd3'))}
absent = {"text_encoder_3": None, "tokenizer_3": None}
MODELS += [
    DiffusersModel("DDPM", ${JSON.stringify(ddpm)}),
    DiffusersModel("Saved", saved, **small.SIZE, num_inference_steps=STEPS, call_options=SHORT, **absent),
    DiffusersModel("Half", saved, **small.SIZE, call_options=SHORT, dtype=small.torch.bfloat16, **absent),
    DiffusersModel("Uneven", saved, width=50, **absent),
    DiffusersModel("Unknown", ${JSON.stringify(join(folder, 'unknown'))}),
]`,
    'ddpm/model_index.json': { _class_name: 'DDPMPipeline', ...index },
    'unknown/model_index.json': { _class_name: 'SanaPipeline' },
  });
  await loadPlugins({ plugin: [plugin] });
});
afterAll(closePlugins);

async function pixelsOf(name, noise) {
  const model = await pluginModels.get(name).open();
  const media = await model.generate(Float32Array.from(noise), 'a red lighthouse', model.defaults);
  return framesOf(media).flatMap(({ data }) => [...data]);
}

describe.each(NAMES)('%s with random weights', (name) => {
  const isVideo = name.startsWith('Wan');

  test("draws the pipeline's own picture", async () => {
    const { noise, pixels } = compared[name];
    expect(new Set(pixels).size).toBeGreaterThan(20);
    expect(largestGap(await pixelsOf(name, noise), pixels)).toBe(0);
  });

  test('recovers the noise of a latent, and exactly if it is refined', () => {
    const { error_without_inversion, plain_error, refined_error } = compared[name];
    expect(error_without_inversion).toBeGreaterThan(0.4);
    // Eight steps of DDIM are coarse.
    expect(plain_error).toBeLessThan(name === 'SDXL' ? 0.45 : 0.06);
    // Euler's steps only approximate those of UniPC.
    expect(refined_error).toBeLessThan(name === 'Wan' ? 0.04 : 1e-4);
  });

  test('carries a watermark through pictures, and says that it is unproven', async () => {
    const run = await runFields({
      model: `${name}-lossless`,
      dataset: { prompts: [''] },
      generation: { guidance_scale: 1 },
      detection: { refinement_steps: 2 },
      watermarks: [isVideo ? { algorithm_name: 'VideoShield', k_h: 2, k_w: 2 } : 'GS'],
    });
    const found = Object.fromEntries(scoresOf(run).map((row) => [row.marked, row.detection]));
    expect(found.true).toMatchObject({ is_watermarked: true, bit_acc: 1 });
    expect(found.true.warning).toBeUndefined();
    expect(found.false.p_value).toBeGreaterThan(1e-3);
    expect(buildReport(run).methods).toMatch(/tested on [\w ]+ only with random weights/);
  });
});

describe.each([
  ['Twin', 'pocket', {}],
  ['DDPM', ddpm, { generation: { num_inference_steps: 4 }, detection: { refinement_steps: 1 } }],
])("%s beside Tidemark's own path", (name, model, settings) => {
  const scores = (run) => scoresOf(run).map(({ detection }) => detection.score);

  test('gives the same scores in a run', async () => {
    const fields = { dataset: { max_samples: 2 }, watermarks: ['GS', 'TR'], ...settings };
    const native = scores(await runFields({ ...fields, model }));
    expect(native).toHaveLength(8);
    const adapted = scores(await runFields({ ...fields, model: name }));
    // Unmarked scores have a standard deviation of 1, and a byte may be rounded the other way.
    expect(largestGap(adapted, native)).toBeLessThan(0.1);
  });

  // JPEG makes much of such a byte, so both read one and the same copy.
  test('draws the same picture but for rounding, and reads an attacked one alike', async () => {
    const [native, adapted] = await mapSeries([model, name], async (each) => {
      const given = parseSessionSettings(
        { model: each, prompt: 'autumn leaves', ...settings },
        parseWatermark('GS'),
      );
      return WatermarkSession.open(await checkSession(given, platform), platform);
    });
    const picture = await native.generate(true);
    expect(largestGap((await adapted.generate(true)).data, picture.data)).toBeLessThanOrEqual(1);
    const attacked = await platform.codecs.decode(await platform.codecs.encodeJpeg(picture, 90));
    const { detection } = await native.detect(attacked);
    expect((await adapted.detect(attacked)).detection.score).toBeCloseTo(detection.score, 2);
    await native.close();
  });
});

test('a folder gives the same pictures, and another precision is another model', async () => {
  const { noise, pixels } = compared.SD3;
  expect(largestGap(await pixelsOf('Saved', noise), pixels)).toBe(0);
  const half = await runFields({
    model: 'Half',
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 2 },
    watermarks: ['GS'],
  });
  expect(half.environment.precision).toBe('Half on cpu in bfloat16');
  expect(Object.keys(half.experiment.plugins[0].files)).toContain(
    'builtin:tidemark_diffusers/inversion.py',
  );
});

test.each([
  [{ model: 'Uneven' }, /multiples of 4/],
  [{ model: 'Unknown' }, /does not know SanaPipeline/],
  [{ model: 'FLUX-schnell', generation: { guidance_scale: 3 } }, /guidance_scale has no effect/],
  [{ model: 'FLUX', generation: { negative_prompt: 'blur' } }, /negative_prompt has no effect/],
  [{ model: 'FLUX', detection: { decoder_steps: 1 } }, /decoder_steps would have no effect/],
])('%j is refused', async (fields, reason) => {
  await expect(
    runFields({ dataset: { max_samples: 1 }, watermarks: ['GS'], ...fields }),
  ).rejects.toThrow(reason);
});
