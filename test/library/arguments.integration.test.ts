import { beforeAll, describe, expect, test } from 'vitest';
import { hashBytes } from '../../src/core/formats/hash.ts';
import * as library from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';

const { AutoWatermark, DiffusionConfig, JPEGCompression, PSNRAnalyzer } = library;
const platform = nodePlatform({ threads: 1 });
const config = new DiffusionConfig({ platform, num_inference_steps: 2 });
let watermark;
beforeAll(async () => {
  watermark = await AutoWatermark.load('TR', { diffusion_config: config });
});
const dataset = new library.PocketPromptsDataset(1);
const image = {
  width: 64,
  height: 64,
  data: Uint8Array.from({ length: 3 * 64 * 64 }, (_, i) => (i * i) % 251),
};
const hash = ({ data }) => hashBytes(data);

describe('positional arguments', () => {
  test.each([
    ['JPEGCompression', { quality: 12 }],
    ['Rotation', { angle: 7, expand: true }],
    ['CrSc', { crop_ratio: 0.5, position: [0, 1] }],
    ['GaussianBlurring', { radius: 3 }],
    ['GaussianNoise', { sigma: 9 }],
    ['Brightness', { factor: 2 }],
    ['Mask', { mask_ratio: 0.3, num_masks: 2 }],
    ['Overlay', { num_strokes: 3, stroke_width: 2, stroke_type: 'white' }],
    ['AdaptiveNoiseInjection', { intensity: 0.2, auto_select: false }],
    ['MPEG4Compression', { fps: 12 }],
    ['FrameAverage', { n_frames: 5 }],
    ['FrameSwap', { p: 0.6 }],
    ['FrameRateAdapter', { source_fps: 20, target_fps: 10 }],
    ['FrameInterpolationAttack', { interpolated_frames: 3 }],
  ])('%s', (name, settings) => {
    expect(new library[name](...Object.values(settings)).step).toMatchObject(settings);
  });

  test('mix with named ones, and null stands for None', () => {
    expect(new library.Rotation(7, { expand: true }).step).toMatchObject({
      angle: 7,
      expand: true,
    });
    expect(new library.Rotation(null, true).step).toMatchObject({ angle: 30, expand: true });
    expect(new library.DiffusionPurification(config, 0.2, 'a cat', null).step).toMatchObject({
      purification_strength: 0.2,
      prompt: 'a cat',
    });
  });

  test('of datasets and analyzers', () => {
    expect(new library.StableDiffusionPromptsDataset(5, 'train', true).spec).toMatchObject({
      max_samples: 5,
      split: 'train',
      shuffle: true,
    });
    expect(new library.MSCOCODataset(7, true).spec).toMatchObject({
      max_samples: 7,
      shuffle: true,
    });
    expect(new library.VBenchDataset(3, 'imaging_quality').spec.dimension).toBe('imaging_quality');
    expect(new library.CLIPScoreCalculator('cuda', 'ViT-B/32', 'image').metric.name).toBe(
      'CLIPImageScore',
    );
    expect(new library.FIDCalculator('cpu', 8, 1, { network: 'canonical' }).metric.name).toBe(
      'FID',
    );
  });

  test('of DiffusionConfig', async () => {
    const given = ['ddim', 'pocket', 'cpu', 3, 1, 4, 5, [128, 256], null, 9, 9, 'ddim', -1];
    const plan = await new DiffusionConfig(...given, { platform }).plan(
      { watermarks: ['DwtDct'] },
      { givenPictures: true },
    );
    expect(plan.experiment).toMatchObject({
      model: 'pocket',
      seed: 9,
      generation: {
        sampler: 'ddim',
        guidance_scale: 3,
        num_inference_steps: 4,
        height: 128,
        width: 256,
      },
      detection: { num_inference_steps: 5 },
    });
  });

  test('of load and of pipelines', async () => {
    const loaded = await AutoWatermark.load('TR', { w_seed: 5 }, config);
    expect(loaded.spec.w_seed).toBe(5);
    const editors = [new JPEGCompression(12)];
    const Unmarked = library.UnWatermarkedMediaDetectionPipeline;
    const pipeline = new Unmarked(dataset, editors, 'generated', false, null, 'FULL');
    const [row] = await pipeline.evaluate(loaded);
    expect(hash(row.edited_media)).toBe(
      hash(await editors[0].edit(row.generated_or_retrieved_media)),
    );
    const Compared = library.ComparedImageQualityAnalysisPipeline;
    const given = [[new PSNRAnalyzer(255)], 'generated', 'generated', false, null, 'FULL'];
    const { report } = await new Compared(dataset, editors, [], ...given).evaluate(loaded, {
      seed: 4,
    });
    expect(report.experiment).toMatchObject({
      seed: 4,
      quality: { marked_attacks: [{ quality: 12 }], unmarked_attacks: [] },
    });
  });
});

test("an editor can be made from another's step", () => {
  const { step } = new JPEGCompression(12);
  expect(new library.Editor(step.name, step).step).toEqual(step);
  expect(new JPEGCompression(step).step).toEqual(step);
});

test('detection honours the protocol', async () => {
  const usual = await watermark.detectWatermarkInMedia(image);
  const published = await watermark.detectWatermarkInMedia(image, { protocol: 'published' });
  expect(published.score_name).not.toBe(usual.score_name);
});

describe('what cannot be honoured is refused', () => {
  const Marked = library.WatermarkedMediaDetectionPipeline;
  const Direct = library.DirectImageQualityAnalysisPipeline;
  const analyzers = [new library.NIQECalculator()];
  const evaluate = (...rest) => new Marked({ dataset }).evaluate(watermark, ...rest);
  const otherConfig = new DiffusionConfig({ platform });

  test.each([
    [/"editors". Did you mean "media_editor_list"/, () => new Marked({ dataset, editors: [] })],
    [
      /return_type cannot be "SCORE".*"SCORES"/,
      () => new Marked({ dataset, return_type: 'SCORE' }),
    ],
    [/media_source_mode cannot be/, () => new Marked({ dataset, media_source_mode: 'truth' })],
    [/must be a list of editors/, () => new Marked(dataset, [{ quality: 3 }])],
    [/must be a dataset/, () => new Marked({})],
    [/store_path.*folderStore/, () => new Direct({ dataset, analyzers, store_path: 'out' })],
    [/"analysers". Did you mean "analyzers"/, () => new Direct({ dataset, analysers: analyzers })],
    [/Did you mean "threads"/, () => nodePlatform({ thread: 1 })],
    [/Did you mean "cache"/, () => library.planExperiment({}, platform, { cach: config.store })],
    [/Did you mean "store"/, () => library.runPlan({}, platform, { stor: config.store })],
    [/surplus argument, 13/, () => new JPEGCompression(12, 13)],
    [/both by position and by name/, () => new JPEGCompression(12, { quality: 13 })],
    [/"qualty". Did you mean "quality"/, () => new JPEGCompression({ qualty: 12 })],
    [/surplus argument, 5/, () => new library.Hue(5)],
    [/surplus argument, 12/, () => new library.Editor('JPEGCompression', 12)],
    [/DiffusionConfig first/, () => new library.DiffusionPurification(0.3)],
    [/cannot use quality.*Export/, () => new library.NeuralCodecCompression(5)],
    [/only 255 as max_pixel_value/, () => new PSNRAnalyzer(1)],
    [/no option "net"/, () => new PSNRAnalyzer({ net: 'alex' })],
    [/cannot use splits/, () => new library.InceptionScoreCalculator({ splits: 1 })],
    [/cannot use model_path/, () => new library.ImagingQualityAnalyzer('musiq.pth')],
    [/Did you mean "max_samples"/, () => new library.MSCOCODataset({ samples: 3 })],
    [/Did you mean "model"/, () => new DiffusionConfig({ platform, modle: 'pocket' })],
    [/different seeds/, () => new DiffusionConfig({ platform, seed: 1, gen_seed: 2 })],
    [
      /no option "config"/,
      () => AutoWatermark.load('TR', { config: {}, diffusion_config: config }),
    ],
    [/needs a DiffusionConfig/, () => AutoWatermark.load('TR')],
    [/Did you mean "seed"/, () => watermark.generateWatermarkedMedia('a', { sead: 1 })],
    [/surplus argument, 7/, () => watermark.generateUnwatermarkedMedia('a', 7)],
    [/only "" as prompt/, () => watermark.detectWatermarkInMedia(image, 'a cat')],
    [/await it/, () => watermark.detectWatermarkInMedia(Promise.resolve(image))],
    [/Did you mean "seed"/, () => new JPEGCompression().edit(image, { sed: 1 })],
    [/Did you mean "reference"/, () => new PSNRAnalyzer().analyze(image, { ref: image })],
    [/got a list/, () => new PSNRAnalyzer().analyze([image, image], image)],
    [/Give analyze {platform}/, () => new library.LPIPSAnalyzer().analyze(image, image)],
    [/no option "steps"/, () => evaluate({ steps: 3 })],
    [/Did you mean "detection_kwargs"/, () => evaluate({ detect_kwargs: {} })],
    [/surplus argument/, () => evaluate({}, {}, { seed: 1 })],
    [
      /Did you mean "target_fpr"/,
      () => library.compareAlgorithms([watermark], { dataset, fpr: 0.1 }),
    ],
    [
      /another DiffusionConfig/,
      () =>
        new Marked(dataset, [new library.DiffusionPurification(otherConfig)]).evaluate(watermark),
    ],
  ])('%s', async (message, call) => {
    const outcome = Promise.resolve().then(call);
    await expect(outcome).rejects.toThrow(message);
    await expect(outcome).rejects.toBeInstanceOf(library.InputError);
  });
});

describe('calls without a seed', () => {
  test.each(['TR', 'WIND'])('draw a new picture each time with %s', async (name) => {
    const mark = await AutoWatermark.load(name, null, config);
    const first = await mark.generateWatermarkedMedia('a lake');
    expect(hash(await mark.generateWatermarkedMedia('a lake'))).not.toBe(hash(first));
  });

  test('pair the nth marked with the nth unmarked picture, and differ between instances', async () => {
    const mark = await AutoWatermark.load('DwtDct', null, config);
    const marked = [
      await mark.generateWatermarkedMedia('a lake'),
      await mark.generateWatermarkedMedia('a lake'),
    ];
    const plain = [
      await mark.generateUnwatermarkedMedia('a lake'),
      await mark.generateUnwatermarkedMedia('a lake'),
    ];
    for (const [index, picture] of plain.entries())
      expect(hash(await mark.embedWatermarkInMedia(picture))).toBe(hash(marked[index]));
    const other = await AutoWatermark.load('DwtDct', null, config);
    expect(hash(await other.generateUnwatermarkedMedia('a lake'))).not.toBe(hash(plain[0]));
  });

  test('a seed in the call or the config gives the picture of a pipeline', async () => {
    const lake = new library.BaseDataset({ prompts: ['a lake'] });
    const pipeline = new library.WatermarkedMediaDetectionPipeline(lake, { return_type: 'FULL' });
    const [{ generated_or_retrieved_media: wanted }] = await pipeline.evaluate(watermark);
    const seeded = new DiffusionConfig({ platform, num_inference_steps: 2, seed: 0 });
    const mark = await AutoWatermark.load('TR', null, seeded);
    for (const picture of [
      await watermark.generateWatermarkedMedia('a lake', { seed: 0 }),
      await mark.generateWatermarkedMedia('a lake'),
      await mark.generateWatermarkedMedia('a lake'),
    ])
      expect(hash(picture)).toBe(hash(wanted));
  });

  test('give an editor new noise', async () => {
    const editor = new library.GaussianNoise(10);
    const edit = async (options) => hash(await editor.edit(image, options));
    expect(await edit()).not.toBe(await edit());
    expect(await edit({ seed: 0 })).toBe(await edit({ seed: 0 }));
  });
});
