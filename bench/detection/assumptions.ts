// Which detectors call a picture marked that no model made, and which pictures get a warning.
// It takes the number of ordinary unmarked pictures to compare with.

import { toJson } from '../../src/core/formats/text.ts';
import { range } from '../../src/core/math/numbers.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { describeParameters } from '../../src/core/settings/method.ts';
import { createWatermark, parseWatermark, type RgbImage, watermarks } from '../../src/index.ts';
import { scoreOf, withPublishedScore } from '../../src/watermarks/scores.ts';
import { oddPictures } from './odd-pictures.ts';
import { attack, context, decode, denoise, encode, noiseOf, recover } from './pocket.ts';

const SAMPLES = Number(process.argv.at(2) ?? 100);

const usual = [
  ...watermarks.all().flatMap(({ name, media }) => (media === 'video' ? [] : [name])),
  { algorithm_name: 'TR', w_pattern: 'zeros', label: 'TR, zeros' },
  { algorithm_name: 'SFW', wm_type: 'HSTR', label: 'SFW, HSTR' },
].map((entry) => parseWatermark(entry));
const specs = usual.flatMap((spec) => {
  const parameters = describeParameters(watermarks.get(spec.algorithm_name));
  const types = parameters.find(({ name }) => name === 'detector_type')?.choices ?? [];
  const offered = types.filter((type) => type !== 'p_value' || spec.wm_type !== 'HSQR');
  return [
    ...offered.map((detector_type) => ({ ...spec, detector_type })),
    withPublishedScore(spec),
  ];
});
const named = new Map(specs.map((spec) => [`${spec.label}: ${scoreOf(spec).name}`, spec]));
const detectors = await mapSeries([...named], async ([name, spec]) => ({
  name,
  watermark: await createWatermark(spec, context),
}));

/** The detectors that call a picture marked, those that warn, and those that do the first without the second. */
async function judge(image: RgbImage): Promise<Record<string, string[]>> {
  const clean = await encode(image);
  const latents = new Map<number, Float32Array>();
  const found = await mapSeries(detectors, async ({ name, watermark }) => {
    const until = watermark.latentHook?.share ?? 0;
    const latent = latents.get(until) ?? (await recover(clean, { until }));
    latents.set(until, latent);
    const embedding = await watermark.describer?.describe(image);
    const { is_watermarked, warning } = watermark.detect(latent, { embedding });
    return { name, is_watermarked, warning };
  });
  const namesWhere = (test: (each: (typeof found)[number]) => unknown): string[] =>
    found.filter(test).map(({ name }) => name);
  return {
    marked: namesWhere(({ is_watermarked }) => is_watermarked),
    warned: namesWhere(({ warning }) => warning),
    marked_without_warning: namesWhere(({ is_watermarked, warning }) => is_watermarked && !warning),
  };
}

const odd = await mapSeries(Object.entries(oddPictures()), async ([picture, image]) => {
  const { warned, ...verdicts } = await judge(image);
  return { picture, warnings: warned.length, ...verdicts };
});

const judged = await mapSeries(range(SAMPLES), async (sample) => {
  const image = await decode(await denoise(noiseOf(sample), sample));
  return judge(sample % 2 ? await attack(image, { name: 'JPEGCompression', quality: 50 }) : image);
});
const ordinary = detectors.map(({ name }) => ({
  name,
  ...Object.fromEntries(
    Object.keys(judged[0]).map((outcome) => [
      outcome,
      judged.filter((each) => each[outcome].includes(name)).length,
    ]),
  ),
}));
process.stdout.write(toJson({ detectors: detectors.length, odd, samples: SAMPLES, ordinary }));
