// The calls of MarkDiffusion's evaluation guide and of its page on custom pipelines, at a tiny size.

import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import * as md from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { startHub } from '../support/hub.ts';
import { assembleHelper } from '../support/networks.ts';

const root = temporaryFolder();
const cache = temporaryFolder();
let networks, hub;
beforeAll(async () => {
  cpSync('test/fixtures/prompts.parquet', join(root, 'Stable-Diffusion-Prompts/data/eval.parquet'));
  cpSync('test/fixtures/photos.parquet', join(root, 'coco-30-val-2014/data/0.parquet'));
  mkdirSync(join(root, 'vbench'));
  for (const name of ['subject_consistency', 'scene', 'overall_consistency'])
    writeFileSync(join(root, `vbench/${name}.txt`), 'a boat on a lake\n');
  writeFileSync(join(root, 'GS.json'), '{"algorithm_name": "GS"}');
  networks = Object.fromEntries(
    ['clip', 'inception-timm', 'dino', 'raft', 'rife', 'musiq'].map((id) => [
      id,
      assembleHelper(root, id),
    ]),
  );
  hub = await startHub(root);
});
const progress = vi.spyOn(console, 'error').mockImplementation(() => undefined);
afterAll(() => {
  hub.close();
  progress.mockRestore();
});

let platform, diffusion_config, watermark, videoWatermark;
beforeAll(async () => {
  platform = nodePlatform({ cache, transfers: { endpoint: hub.url } });
  diffusion_config = new md.DiffusionConfig({ platform, networks, num_inference_steps: 2 });
  watermark = await md.AutoWatermark.load('GS', join(root, 'GS.json'), diffusion_config);
  videoWatermark = await md.AutoWatermark.load('VideoShield', { diffusion_config });
});
const dataset = new md.StableDiffusionPromptsDataset({ max_samples: 2 });
const single = new md.StableDiffusionPromptsDataset({ max_samples: 1 });
const photos = new md.MSCOCODataset({ max_samples: 2 });
const clips = (options) =>
  new md.VBenchDataset({ max_samples: 1, source: 'anyone/vbench', ...options });
const detection_kwargs = { num_inference_steps: 2, guidance_scale: 1.0 };
const finite = expect.toSatisfy(Number.isFinite);

function scores(Pipeline, mark, options) {
  const return_type = md.DetectionPipelineReturnType.SCORES;
  const all = { dataset, media_editor_list: [], show_progress: true, return_type, ...options };
  return new Pipeline(all).evaluate(mark, { detection_kwargs });
}

function quality(Pipeline, options) {
  return new Pipeline({
    dataset: single,
    watermarked_image_editor_list: [],
    unwatermarked_image_editor_list: [],
    show_progress: true,
    return_type: md.QualityPipelineReturnType.MEAN_SCORES,
    ...options,
  }).evaluate(watermark);
}

test('detectability, by both calculators', async () => {
  const marked = await scores(md.WatermarkedMediaDetectionPipeline, watermark);
  const unmarked = await scores(md.UnWatermarkedMediaDetectionPipeline, watermark);
  const labels = [...marked.map(() => 'watermarked'), ...unmarked.map(() => 'unwatermarked')];
  const dynamic = new md.DynamicThresholdSuccessRateCalculator({ labels, target_fpr: 0.01 });
  expect(dynamic.calculate(marked, unmarked)).toMatchObject({ tpr: 1, auc: 1 });
  const fixed = new md.FundamentalSuccessRateCalculator({ threshold: 0.5 });
  expect(fixed.calculate(marked, unmarked)).toMatchObject({ accuracy: finite, f1_score: finite });
  expect(progress).toHaveBeenCalledWith('2 of 2 samples');
});

test('each image attack, and a chain, changes the score', async () => {
  const editors = [
    new md.JPEGCompression({ quality: 75 }),
    new md.GaussianBlurring({ kernel_size: 3 }),
    new md.Rotation({ angle: 15 }),
    new md.GaussianNoise({ std: 0.05 }),
    new md.CrSc({ crop_ratio: 0.75 }),
    new md.Brightness({ factor: 1.2 }),
    new md.Mask({ num_masks: 5, mask_size: 50 }),
    new md.Overlay({ num_strokes: 10 }),
    new md.AdaptiveNoiseInjection({ noise_type: 'gaussian' }),
  ];
  const found = [];
  for (const media_editor_list of [[], ...editors.map((editor) => [editor]), editors.slice(0, 3)])
    found.push(
      ...(await scores(md.WatermarkedMediaDetectionPipeline, watermark, {
        dataset: single,
        media_editor_list,
      })),
    );
  expect(found).toEqual(Array(11).fill(finite));
  expect(found.slice(1)).not.toContain(found[0]);
});

test('video attacks', async () => {
  const media_editor_list = [
    new md.MPEG4Compression({ quality: 20 }),
    new md.FrameAverage({ window_size: 3 }),
    new md.FrameSwap({ swap_probability: 0.1 }),
    new md.FrameRateAdapter({ target_fps: 15 }),
    new md.FrameInterpolationAttack({ factor: 2 }),
  ];
  const options = { dataset: clips(), media_editor_list };
  expect(await scores(md.WatermarkedMediaDetectionPipeline, videoWatermark, options)).toEqual([
    finite,
  ]);
});

test('the five pipelines of image quality have the keys that the guide reads', async () => {
  const make = (...names) => names.map((name) => new md[name]());
  const sources = {
    dataset: photos,
    unwatermarked_image_source: 'generated',
    reference_image_source: 'natural',
  };
  const direct = await quality(md.DirectImageQualityAnalysisPipeline, {
    analyzers: make('NIQECalculator', 'BRISQUEAnalyzer'),
  });
  expect(direct).toMatchObject({
    watermarked: { NIQE: finite, BRISQUE: finite },
    unwatermarked: { NIQE: finite },
  });
  const referenced = await quality(md.ReferencedImageQualityAnalysisPipeline, {
    ...sources,
    analyzers: make('CLIPScoreCalculator'),
  });
  expect(referenced.CLIPScore).toEqual(finite);
  const names = ['PSNR', 'SSIM', 'LPIPS', 'VIF', 'FSIM'];
  const compared = await quality(md.ComparedImageQualityAnalysisPipeline, {
    analyzers: make(...names.map((name) => `${name}Analyzer`)),
  });
  expect(names.map((name) => compared[name])).toEqual(names.map(() => finite));
  const group = await quality(md.GroupImageQualityAnalysisPipeline, {
    ...sources,
    analyzers: make('FIDCalculator', 'InceptionScoreCalculator'),
  });
  expect([group.FID, group.InceptionScore]).toEqual([finite, finite]);
  expect(Object.keys(group.watermarked)).toEqual(['FID-timm', 'InceptionScore-timm']);
  const repeat = await quality(md.RepeatImageQualityAnalysisPipeline, {
    prompt_per_image: 2,
    analyzers: make('LPIPSAnalyzer'),
  });
  expect(repeat.LPIPS).toBeGreaterThan(0.01);
});

test.each([
  ['subject_consistency', md.SubjectConsistencyAnalyzer],
  ['background_consistency', md.BackgroundConsistencyAnalyzer],
  ['motion_smoothness', md.MotionSmoothnessAnalyzer],
  ['dynamic_degree', md.DynamicDegreeAnalyzer],
  ['imaging_quality', md.ImagingQualityAnalyzer],
])('video quality: %s', async (dimension, VideoAnalyzer) => {
  // Four frames are enough, and keep the networks quick.
  const shorten = [new md.FrameRateAdapter(30, 6)];
  const { watermarked } = await new md.DirectVideoQualityAnalysisPipeline({
    dataset: clips({ dimension }),
    watermarked_video_editor_list: shorten,
    unwatermarked_video_editor_list: shorten,
    watermarked_frame_editor_list: [],
    unwatermarked_frame_editor_list: [],
    analyzers: [new VideoAnalyzer({ device: 'cuda' })],
    return_type: md.QualityPipelineReturnType.MEAN_SCORES,
  }).evaluate(videoWatermark);
  expect(Object.values(watermarked)).toEqual([finite]);
});

test('the full suite takes a dataset and single editors by position', async () => {
  const attacks = { Blur: new md.GaussianBlurring({ kernel_size: 3 }) };
  expect(await md.comprehensive_evaluation(watermark, dataset, attacks)).toMatchObject({
    detectability: { tpr: 1, auc: 1 },
    robustness: { Blur: finite },
    quality: { PSNR: finite, SSIM: finite, LPIPS: finite },
  });
});

class OwnDataset extends md.BaseDataset {
  constructor(reference_images, max_samples) {
    super({ max_samples });
    this.prompts = ['a red barn', 'a green hill'];
    this.reference_images = reference_images;
  }
}

class Negative extends md.BaseImageEditor {
  edit_image(image) {
    return { ...image, data: image.data.map((value) => 255 - value) };
  }
}

class FirstByte extends md.BaseImageQualityAnalyzer {
  analyze(image) {
    return image.data[0];
  }
}

test("a loop of one's own, over a dataset, an editor and an analyzer of one's own", async () => {
  const plain = await watermark.generate_unwatermarked_media('a red barn', { seed: 0 });
  const prompts = [];
  for await (const { prompt, reference_image } of new OwnDataset([plain], 1)) {
    prompts.push(prompt);
    const image = await watermark.generate_watermarked_media(prompt, { seed: 0 });
    const attacked = await new md.JPEGCompression({ quality: 10 }).edit_image(image);
    const before = await watermark.detect_watermark_in_media(image);
    expect((await watermark.detect_watermark_in_media(attacked)).score).toBeLessThan(before.score);
    expect(new FirstByte().analyze(await new Negative().edit(image))).toBe(255 - image.data[0]);
    expect(await new md.PSNRAnalyzer().analyze(image, reference_image)).toEqual(finite);
    expect(await new md.LPIPSAnalyzer().analyze([image, plain], { platform })).toBeGreaterThan(0);
  }
  expect(prompts).toEqual(['a red barn']);
  const rows = await photos.load(platform);
  expect(rows.get_prompt(1)).toBe(rows.getPrompt(1));
  expect((await rows.get_reference(0)).width).toBe(48);
});

test("a pipeline uses a subclass's prompts, and refuses what it cannot use", async () => {
  const Pipeline = md.ComparedImageQualityAnalysisPipeline;
  const options = { analyzers: [new md.PSNRAnalyzer()], return_type: 'SCORES' };
  const { prompts } = await quality(Pipeline, { ...options, dataset: new OwnDataset([], 1) });
  expect(prompts).toEqual(['a red barn']);
  await expect(quality(Pipeline, { ...options, dataset: new OwnDataset([{}]) })).rejects.toThrow(
    '{images: folder}',
  );
  expect(() => new Pipeline(dataset, [new Negative()], options)).toThrow('attacks.register');
  expect(() => new Pipeline(dataset, { analyzers: [new FirstByte()] })).toThrow('metrics.register');
});
