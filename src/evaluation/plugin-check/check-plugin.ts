/** Looks for the usual mistakes in a plugin's methods, with their default parameters. */

import { applyChain, parseChain } from '../../attacks/chain.ts';
import { PluginError } from '../../core/errors.ts';
import { hashBytes, sameJson } from '../../core/formats/hash.ts';
import type { Platform } from '../../core/host/platform.ts';
import { clamp, range } from '../../core/math/numbers.ts';
import { bytesOf, cosine, dot, type LatentShape, sizeOf } from '../../core/math/tensor.ts';
import type { Clip } from '../../core/media/clip.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { Media } from '../../core/media/media.ts';
import { isSameSize } from '../../core/pixels/fit.ts';
import { resize } from '../../core/pixels/resize.ts';
import type { OnProgress } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { randomFor, type SampleSeed } from '../../core/random/random.ts';
import type { PluginMethod, PluginRecord } from '../../core/settings/plugin.ts';
import type { PairMetric } from '../../metrics/metric.ts';
import { metrics } from '../../metrics/registry.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { type Abilities, abilitiesOf } from '../../watermarks/methods.ts';
import { detectInMedia, embedInMedia } from '../../watermarks/pixel/clips/frame-by-frame.ts';
import { drawMessage } from '../../watermarks/pixel/run-parameters.ts';
import {
  createPixelWatermark,
  createLatentWatermark,
  parseWatermark,
} from '../../watermarks/spec.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { checkPluginModel } from './check-plugin-model.ts';
import {
  checkDirection,
  checkMeasures,
  checkPValues,
  checkVerdicts,
  type Finding,
} from './findings.ts';

export interface CheckInputs {
  platform: Platform;
  /** How many marked and unmarked pairs each watermark gets. */
  samples: number;
  /** Unmarked pictures, a different one for each index. */
  picture(index: number): Promise<RgbImage>;
  /** Unmarked clips, for a watermark that takes them whole. */
  clip(index: number): Promise<Clip>;
  prompt(index: number): Promise<string>;
  latentShape(): Promise<LatentShape>;
}

export type MethodFinding = { method: string } & Finding;

type Data = Media | Float32Array;
/** A watermark of any kind. `input` chooses the picture, the noise or the prompt. */
interface Subject<T extends Data> {
  make(input: number, seed: SampleSeed, marked: boolean): Promise<T>;
  /** `seed` chooses the message to look for, if each picture has its own. */
  detect(data: T, seed: SampleSeed): Promise<Detection>;
}

const MOST_CLIPS = 16;

const seedAt = (sample: number): SampleSeed => ({ seed: 0, sample });

function digest(data: Data): string {
  if ('frames' in data) return data.frames.map(digest).join();
  return hashBytes(bytesOf('data' in data ? data.data : data));
}

const UNSEEDED: Finding = {
  check: 'seed',
  outcome: 'failed',
  message:
    'It ignores its seed: the same input and seed gave two different results, so no run can be repeated. Draw everything random from the seed.',
};

function seedPassed(varies: boolean): Finding {
  const message = varies
    ? 'The same seed gives the same result, and another seed gives another.'
    : 'The result is the same for every seed, which is right if the method draws nothing.';
  return { check: 'seed', outcome: 'passed', message };
}

async function checkSeed<T extends Data>(
  { make, detect }: Subject<T>,
  { needsInversion, hasOwnGenerator, canEmbed }: Abilities,
): Promise<Finding> {
  const failed = (message: string): Finding => ({ ...UNSEEDED, message });
  let varies = false;
  for (const marked of hasOwnGenerator ? [false, true] : [true]) {
    const first = await make(0, seedAt(0), marked);
    const found = await detect(first, seedAt(0));
    // Another picture in between shows up a detector that remembers the last one.
    const other = await make(needsInversion ? 1 : 0, seedAt(1), marked);
    if (!sameJson(found, await detect(first, seedAt(0))))
      return failed(
        'The detector gave two answers for one picture. It must draw nothing at random, and remember nothing of earlier calls.',
      );
    if (digest(first) !== digest(await make(0, seedAt(0), marked))) return UNSEEDED;
    if (!canEmbed && digest(first) === digest(other))
      return failed(
        'It ignores its seed: two samples got the very same result, so a run has no independent pictures. Draw from the seed.',
      );
    varies = digest(first) !== digest(needsInversion ? await make(0, seedAt(1), true) : other);
  }
  return seedPassed(varies);
}

async function checkWatermark<T extends Data>(
  subject: Subject<T>,
  { name }: PluginMethod,
  samples: number,
  report: OnProgress,
): Promise<Finding[]> {
  const seed = await checkSeed(subject, abilitiesOf({ algorithm_name: name }));
  const pairs = await mapSeries(range(samples), async (index) => {
    await report(index / samples);
    return mapSeries([true, false], async (marked) =>
      subject.detect(await subject.make(index, seedAt(index), marked), seedAt(index)),
    );
  });
  const [marked, unmarked] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  const checks = [checkDirection, checkVerdicts, checkPValues];
  return [seed, ...checks.map((check) => check(marked, unmarked))];
}

async function checkOnNoise(
  method: PluginMethod,
  inputs: CheckInputs,
  report: OnProgress,
): Promise<Finding[]> {
  const shape = await inputs.latentShape();
  const watermark = await createLatentWatermark(parseWatermark(method.name), { shape });
  const subject: Subject<Float32Array> = {
    async make(input, seed, marked) {
      const noise = randomFor(seedAt(input), 'noise').normals(sizeOf(shape));
      return marked ? watermark.embed(noise, { seed, random: randomFor(seed, 'embed') }) : noise;
    },
    detect: async (noise) => watermark.detect(noise, {}),
  };
  const findings = await checkWatermark(subject, method, inputs.samples, report);
  const noise = await subject.make(0, seedAt(0), true);
  const power = dot(noise, noise) / noise.length;
  if (power > 0.5 && power < 2) return findings;
  const message = `The marked noise has a mean square of ${power.toPrecision(2)}, where the model expects 1. Its pictures will suffer.`;
  return [...findings, { check: 'effect', outcome: 'warning', message }];
}

async function checkOnPictures(
  method: PluginMethod,
  inputs: CheckInputs,
  report: OnProgress,
): Promise<Finding[]> {
  const watermark = await createPixelWatermark(parseWatermark(method.name), inputs);
  const length = method.message_length;
  const drawn = (seed: SampleSeed): string | undefined =>
    length === undefined ? undefined : drawMessage(seed, length);
  const subject: Subject<RgbImage> = {
    async make(input, seed, marked) {
      if (watermark.generate) return watermark.generate(await inputs.prompt(input), seed, marked);
      const picture = await inputs.picture(input);
      return marked ? watermark.embed(picture, undefined, seed, drawn(seed)) : picture;
    },
    detect: (image, seed) => watermark.detect(image, undefined, drawn(seed)),
  };
  return checkWatermark(subject, method, inputs.samples, report);
}

/** A clip costs as much as all its frames, so there are fewer of them. */
async function checkOnClips(
  method: PluginMethod,
  inputs: CheckInputs,
  report: OnProgress,
): Promise<Finding[]> {
  const watermark = await createPixelWatermark(parseWatermark(method.name), inputs);
  const drawn = (seed: SampleSeed): string => drawMessage(seed, method.message_length as number);
  const subject: Subject<Clip> = {
    async make(input, seed, marked) {
      const clip = await inputs.clip(input);
      return marked ? embedInMedia(watermark, clip, undefined, seed, drawn(seed)) : clip;
    },
    detect: (clip, seed) => detectInMedia(watermark, clip, undefined, drawn(seed)),
  };
  return checkWatermark(subject, method, Math.min(inputs.samples, MOST_CLIPS), report);
}

async function twoOfOneSize({ picture, platform }: CheckInputs): Promise<RgbImage[]> {
  const [first, second] = await mapSeries([0, 1], (index) => picture(index));
  return [
    first,
    isSameSize(first, second) ? second : resize(second, first, 'bilinear', platform.kernels),
  ];
}

async function checkMetric({ name }: PluginMethod, inputs: CheckInputs): Promise<Finding[]> {
  const metric = metrics.get(name) as PairMetric;
  const helpers = new HelperNetworks(inputs.platform);
  const reference = await inputs.picture(0);
  const [slight, heavy, again] = await mapSeries([2, 30, 2], (deviation) => {
    const noise = randomFor(seedAt(0), 'noise').normals(reference.data.length);
    const data = reference.data.map((value, i) =>
      clamp(Math.round(value + deviation * noise[i]), 0, 255),
    );
    return metric.measure({ ...reference, data }, reference, helpers);
  });
  return checkMeasures({ slight, heavy, again }, metric.higherIsBetter);
}

/** The change from one value to the next, which leaves out any even shift in brightness. */
function fineChange(before: RgbImage, after: RgbImage): Float32Array {
  const change = Float32Array.from(after.data, (value, i) => value - before.data[i]);
  return change.subarray(3).map((value, i) => value - change[i]);
}

async function checkAttack({ name }: PluginMethod, inputs: CheckInputs): Promise<Finding[]> {
  const chain = parseChain([{ name }]);
  const attack = (picture: RgbImage, sample: number): Promise<RgbImage> =>
    applyChain(picture, chain, seedAt(sample), inputs.platform);
  const [picture, otherPicture] = await twoOfOneSize(inputs);
  const [first, again, ...reseeded] = await mapSeries([0, 0, 1, 2, 3], (seed) =>
    attack(picture, seed),
  );
  const other = await attack(otherPicture, 1);
  const varies = reseeded.some((each) => digest(each) !== digest(first));
  const keepsSize = [first, other].every(({ data }) => data.length === picture.data.length);
  const addsFixedNoise =
    !varies &&
    keepsSize &&
    cosine(fineChange(picture, first), fineChange(otherPicture, other)) > 0.5;
  const fixedNoise: Finding = {
    ...UNSEEDED,
    message:
      'It ignores its seed: it adds the same noise to every picture, so samples are not independent. Draw the noise from the seed.',
  };
  const seed = addsFixedNoise ? fixedNoise : seedPassed(varies);
  const changes = digest(first) !== digest(picture) || varies;
  return [
    digest(first) === digest(again) ? seed : UNSEEDED,
    changes
      ? { check: 'effect', outcome: 'passed', message: 'It changes the picture.' }
      : { check: 'effect', outcome: 'warning', message: 'It returned the picture unchanged.' },
  ];
}

/** A detector that needs inversion gets the noise itself, so that no model has to run. */
function checkMethod(
  method: PluginMethod,
  inputs: CheckInputs,
  report: OnProgress,
): Promise<Finding[]> {
  if (method.kind === 'attack') return checkAttack(method, inputs);
  if (method.kind === 'metric') return checkMetric(method, inputs);
  if (method.kind === 'model') return checkPluginModel(method.name, report);
  const { needsInversion } = abilitiesOf({ algorithm_name: method.name });
  return (needsInversion ? checkOnNoise : checkOnPictures)(method, inputs, report);
}

/** The plugin must be registered. A method that fails to run is reported, and the others go on. */
export async function checkPlugin(
  { methods }: PluginRecord,
  inputs: CheckInputs,
  report: OnProgress = () => undefined,
): Promise<MethodFinding[]> {
  const parts = methods.flatMap((method) => [
    { method, title: method.name, check: checkMethod },
    ...(method.clips ? [{ method, title: `${method.name} on clips`, check: checkOnClips }] : []),
  ]);
  const all = await mapSeries(parts, async ({ method, title, check }, place) => {
    const reportPart: OnProgress = (share) => report((place + share) / parts.length);
    const findings = await check(method, inputs, reportPart).catch((error: unknown): Finding[] => {
      if (!(error instanceof PluginError)) throw error;
      return [{ check: 'runs', outcome: 'failed', message: error.message }];
    });
    return findings.map((finding) => ({ method: title, ...finding }));
  });
  await report(1);
  return all.flat();
}
