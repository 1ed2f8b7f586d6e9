import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { hashBytes } from '../../src/core/formats/hash.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { startHub } from '../support/hub.ts';
import { assembleHelper } from '../support/networks.ts';

const root = temporaryFolder();
const cache = temporaryFolder();
let hub;
beforeAll(async () => {
  assembleHelper(root, 'clip', 'clip-vit-base-patch32');
  assembleHelper(root, 'inception-timm', 'inception_v3_Opset17_timm');
  hub = await startHub(root);
  for (const [name, value] of Object.entries({
    SAMPLES: '2',
    STEPS: '6',
    HF_ENDPOINT: hub.url,
    TIDEMARK_CACHE: cache,
  }))
    vi.stubEnv(name, value);
  for (const name of ['log', 'table']) vi.spyOn(console, name).mockImplementation(() => undefined);
  // One example adds to the registries, so all of them get modules of their own.
  vi.resetModules();
});
afterAll(() => {
  hub.close();
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  vi.resetModules();
});

const numbers = (...names) => Object.fromEntries(names.map((name) => [name, expect.any(Number)]));
const sides = (...names) => ({ watermarked: numbers(...names) });
const WANTED = {
  'tpr-at-fpr': { tpr: 1, auc: 1, warnings: [expect.stringContaining('Too few')] },
  'fixed-threshold': { accuracy: 1, fpr: 0 },
  'robustness-table': ['none', 'JPEG-50', 'Noise-0.05', 'Rotation-45', 'Crop-0.75'].map(
    (attack) => ({ attack, ...numbers('mean_score', 'auc') }),
  ),
  'combined-attacks': [numbers('score'), numbers('score')],
  quality: [
    { ...sides('NIQE', 'BRISQUE'), unwatermarked: numbers('NIQE', 'BRISQUE') },
    sides('CLIPScore'),
    sides('PSNR', 'SSIM', 'LPIPS', 'VIF', 'FSIM'),
    sides('FID-timm', 'InceptionScore-timm'),
    { watermarked: { LPIPS: expect.toSatisfy((value) => value > 0.05) } },
  ],
  'video-quality': sides('SubjectConsistency-LPIPS', 'MotionSmoothness-Flow'),
  'full-suite': {
    auc: 1,
    robustness: numbers('JPEG-75', 'Rotation-15'),
    quality: numbers('PSNR', 'SSIM', 'LPIPS'),
  },
  compare: ['TR', 'GS', 'ROBIN', 'SEAL'].map((Algorithm) => ({
    Algorithm,
    'TPR@1%FPR': 1,
    ...numbers('PSNR', 'Rob_JPEG-75'),
  })),
  'own-methods': { robustness_auc: { Posterised: 1 }, quality: numbers('Lightness') },
};

test('every example is tested', () => {
  expect(
    readdirSync('examples')
      .filter((name) => name.endsWith('.ts'))
      .sort(),
  ).toEqual([...Object.keys(WANTED), 'setup'].map((name) => `${name}.ts`).sort());
});

test.each(Object.keys(WANTED))('%s', async (name) => {
  expect((await import(`../../examples/${name}.ts`)).result).toMatchObject(WANTED[name]);
});

test('single pictures, edited ones and photos go through the same classes', async () => {
  const [{ watermark }, { rows }, library] = [
    await import('../../examples/setup.ts'),
    await import('../../examples/combined-attacks.ts'),
    await import('../../src/index.ts'),
  ];
  const picture = await watermark.generateWatermarkedMedia('a lighthouse at sunset');
  expect(hashBytes(picture.data)).toBe(hashBytes(rows[0].generated_or_retrieved_media.data));
  expect(
    (await watermark.detectWatermarkInMedia(rows[0].edited_media, { guidance_scale: 1 })).score,
  ).toBeCloseTo(rows[0].detect_result.score, 6);
  const dataset = new library.MSCOCODataset({
    file: 'test/fixtures/photos.parquet',
    max_samples: 1,
  });
  const [photo] = await new library.UnWatermarkedMediaDetectionPipeline({
    dataset,
    return_type: 'FULL',
  }).evaluate(watermark);
  expect(photo).toMatchObject({
    edited_media: { width: 48 },
    detect_result: { is_watermarked: false },
  });
});
