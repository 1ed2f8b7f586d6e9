// How well the pixel watermarks' messages are read and told apart, and how often the search errs:
//   tsx bench/detection/pixel-reading.ts FOLDER [--only NAME] [--crops 300] [--part unmarked|messages|search]

import { parseArgs } from 'node:util';
import { toJson } from '../../src/core/formats/text.ts';
import { mean, range } from '../../src/core/math/numbers.ts';
import { blankImage, crop, paste, type RgbImage } from '../../src/core/media/image.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { resize } from '../../src/core/pixels/resize.ts';
import { Random } from '../../src/core/random/random.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { type Examiner, wholeOf } from '../../src/watermarks/pixel/examiner.ts';
import { searchKnown } from '../../src/watermarks/pixel/known.ts';
import { textToBits } from '../../src/watermarks/pixel/message.ts';
import type { PixelWatermark } from '../../src/watermarks/pixel/pixel-watermark.ts';
import { readMessage, searchForAny } from '../../src/watermarks/pixel/reading/read-message.ts';
import { findMark } from '../../src/watermarks/pixel/search/find-mark.ts';
import { ORIENTATIONS, upright } from '../../src/watermarks/pixel/search/orientations.ts';
import { Search } from '../../src/watermarks/pixel/search/search.ts';
import { createPixelWatermark, parseWatermark } from '../../src/watermarks/spec.ts';
import {
  attacked,
  blurred,
  compressed,
  messagesOf,
  type Sample,
  samplesOf,
  SIZES,
} from './pixel-samples.ts';

const AS_GIVEN = { search: false };
const CONFIDENCE_BINS = [0.98, 0.9, 0.5, 0];

/** The outcomes of each question, for which the mean is printed. */
const outcomes = new Map<string, number[]>();

function record(question: string, outcome: boolean | number): void {
  const values = outcomes.get(question) ?? [];
  values.push(Number(outcome));
  outcomes.set(question, values);
}

/** The function returned gives an examiner of this one picture for any message, and decodes it only once. */
async function examinersOf(
  examiner: Examiner,
  image: RgbImage,
): Promise<(wanted: string) => Examiner> {
  const seen = await examiner.examine(wholeOf(image));
  const blind = seen.readBlind?.();
  return (bits) => ({
    ...examiner,
    bits,
    examine: async () => ({
      ...seen,
      detect: () => seen.detect(bits),
      readBlind: (bytes) => (bytes ? seen.readBlind?.(bytes) : blind),
    }),
  });
}

function bordered(image: RgbImage, index: number): RgbImage {
  const [x, y] = [5 + (index % 37), 3 + (index % 23)];
  const canvas = blankImage(image.width + 2 * x, image.height + 2 * y);
  canvas.data.fill([0, 255, 128][index % 3]);
  paste(canvas, image, { x, y });
  return canvas;
}

async function measureUnmarked(
  name: string,
  mark: Required<PixelWatermark>,
  sample: Sample,
): Promise<void> {
  const { image, index } = sample;
  const forms = [
    () => image,
    () => compressed(sample),
    () => blurred(sample),
    () => bordered(image, index),
  ];
  const picture = await forms[index % forms.length]();
  const search = await Search.open(picture, mark.examiner, {});
  for (const length of [undefined, 4]) {
    const { passes } = await searchForAny(search, length);
    record(`${name}, unmarked: reads a message, length ${length ? 'given' : 'unknown'}`, passes);
  }
  const messages = Object.values(messagesOf(32)).filter((bits) => /01|10/.test(bits));
  for (const bits of [...messages, textToBits('u123')]) {
    const { passes } = await search.ask({
      cutOff: 0.001,
      logP: (seen) => Math.log(seen.detect(bits).p_value),
      rank: () => 0,
    });
    record(`${name}, unmarked: p < 0.001 after the search`, passes);
  }
  if (name === 'DwtDct')
    record('known, unmarked: found', (await searchKnown(picture)).found !== null);
}

/** `id` with `count` of its last four digits changed. */
function similarTo(id: string, count: number, random: Random): string {
  const first = random.integer(0, 3);
  const characters = [...id];
  for (const step of range(count)) {
    const place = id.length - 1 - ((first + step) % 4);
    characters[place] = String((Number(characters[place]) + random.integer(1, 9)) % 10);
  }
  return characters.join('');
}

/** Paints a band of a fifth of the picture's width, which hits the same bits in every row at some widths. */
function withBand(image: RgbImage, index: number): RgbImage {
  const copy = { ...image, data: image.data.slice() };
  const band = blankImage(Math.floor(image.width / 5), image.height);
  band.data.set(band.data.map((_, i) => image.data[i % 3]));
  paste(copy, band, { x: (index % 4) * band.width, y: 0 });
  return copy;
}

function damaged(image: RgbImage, index: number): Promise<RgbImage> | RgbImage {
  const steps = [
    ...[95, 90, 75, 50].map((quality) => ({ name: 'JPEGCompression', quality })),
    { name: 'GaussianBlurring', radius: 1 },
    { name: 'GaussianNoise', sigma: 8 },
  ];
  const step = steps.at(index % (steps.length + 1));
  return step ? attacked(image, step) : withBand(image, index);
}

async function recordReading(
  group: string,
  examiner: Examiner,
  picture: RgbImage,
  id: string,
): Promise<void> {
  const [name] = group.split(',');
  for (const length of [undefined, id.length]) {
    const {
      message,
      bits = '',
      confidence = [],
    } = await readMessage(examiner, picture, { length, ...AS_GIVEN });
    const question = `${group}, length ${length ? 'given' : 'unknown'}`;
    // An id such as 8282 makes the same mark as 82.
    const isExact = message !== null && message.repeat(id.length) === id.repeat(message.length);
    record(`${question}: read exactly`, isExact);
    record(`${question}: read wrongly`, message !== null && !isExact);
    if (length !== undefined) continue;
    const truth = textToBits(id.repeat(64));
    for (const [i, chance] of confidence.entries()) {
      const bin = `${name}: characters from ${CONFIDENCE_BINS.find((low) => chance >= low)} sure`;
      record(`${bin}, stated`, chance);
      record(`${bin}, right`, bits.slice(8 * i, 8 * i + 8) === truth.slice(8 * i, 8 * i + 8));
    }
  }
}

async function measureMessages(
  name: string,
  mark: Required<PixelWatermark>,
  sample: Sample,
): Promise<void> {
  const { image, index } = sample;
  const random = new Random([3, index]);
  const digits = range(4)
    .map(() => random.integer(0, 9))
    .join('');
  // At widths of 256 and 512, each bit of the short id is a set of whole columns.
  const id = name === 'RivaGAN' || index % 2 === 0 ? digits : `user-${digits}`;
  const marked = await mark.embed(image, undefined, undefined, textToBits(id));
  for (const [condition, picture] of Object.entries({
    clean: marked,
    damaged: await damaged(marked, index),
  })) {
    const group = `${name}, ${condition}`;
    const looking = await examinersOf(mark.examiner, picture);
    const own = await findMark(looking(textToBits(id)), picture, AS_GIVEN);
    await recordReading(group, looking(textToBits(id)), picture, id);
    record(`${group}: the right id has p < 0.001`, own.p_value < 0.001);
    if (own.p_value >= 0.001) continue;
    record(`${group}: of those, called another message`, !own.is_watermarked);
    for (const count of [1, 2, 3, 4]) {
      const other = await findMark(
        looking(textToBits(similarTo(id, count, random))),
        picture,
        AS_GIVEN,
      );
      record(`${group}: of those, confirms an id that differs in ${count}`, other.is_watermarked);
      record(
        `${group}: of those, confirms another id with no warning`,
        other.is_watermarked && !other.warning,
      );
    }
  }
}

async function measureSearch(
  name: string,
  mark: Required<PixelWatermark>,
  sample: Sample,
): Promise<void> {
  const { image, index } = sample;
  const { examiner } = mark;
  const marked = await mark.embed(image);
  if (!(await findMark(examiner, marked, AS_GIVEN)).is_watermarked) return;
  const { width, height } = image;
  const box = {
    x: 3 + (index % 40),
    y: 5 + (index % 30),
    width: Math.floor(0.75 * width),
    height: Math.floor(0.8 * height),
  };
  const scaled = (picture: RgbImage): RgbImage => {
    const size = {
      width: Math.round(0.7 * picture.width),
      height: Math.round(0.7 * picture.height),
    };
    return resize(picture, size, 'bilinear', arrayKernels);
  };
  const turned = upright(marked, { x: 0, y: 0, width, height }, ORIENTATIONS[1 + (index % 7)]);
  const { is_watermarked } = await findMark(examiner, bordered(turned, index));
  record(`${name}, search: found after a turn or mirror and a border`, is_watermarked);
  const edits = { cropping: crop(marked, box), 'cropping and scaling': scaled(crop(marked, box)) };
  for (const [edit, picture] of Object.entries(edits)) {
    const found = await findMark(examiner, picture, { original: image, ...AS_GIVEN });
    record(`${name}, search: found after ${edit}, given the original`, found.is_watermarked);
  }
  const unmarked = await findMark(examiner, scaled(crop(image, box)), {
    original: marked,
    ...AS_GIVEN,
  });
  record(
    `${name}, search: found in an unmarked copy, given a marked original`,
    unmarked.is_watermarked,
  );
}

const PARTS = { unmarked: measureUnmarked, messages: measureMessages, search: measureSearch };

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string' },
    part: { type: 'string' },
    crops: { type: 'string', default: '300' },
  },
});
if (positionals.length !== 1 || !(Number(options.crops) >= 1)) {
  console.error(
    'Usage: pixel-reading.ts FOLDER [--only NAME] [--crops N] [--part unmarked|messages|search]',
  );
  process.exit(2);
}
const platform = nodePlatform({ threads: 1 });
for (const name of options.only?.split(',') ?? ['DwtDct', 'DwtDctSvd', 'RivaGAN']) {
  const mark = (await createPixelWatermark(parseWatermark(name), {
    platform,
  })) as Required<PixelWatermark>;
  const sizes = name === 'RivaGAN' ? SIZES.slice(0, 1) : SIZES;
  for await (const sample of samplesOf(positionals[0], Number(options.crops), sizes)) {
    for (const [part, measure] of Object.entries(PARTS))
      if ((options.part ?? part) === part) await measure(name, mark, sample);
  }
  await mark.release();
}
const lines = [...outcomes].map(([question, values]) => [
  question,
  `${(100 * mean(values)).toFixed(2)}% of ${values.length}`,
]);
console.log(toJson(Object.fromEntries(lines.sort())));
