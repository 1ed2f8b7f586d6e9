// The pixel watermarks beside the invisible-watermark package at 512×512, each on one thread:
//   PYTHON=… tsx bench/speed/pixel-speed.ts [PICTURE]
// Each side also reads what the other marked. With --large, it times ours alone at 24 megapixels.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { toJson } from '../../src/core/formats/text.ts';
import type { RgbImage } from '../../src/core/media/image.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { cover } from '../../src/core/pixels/resize.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { countMatches } from '../../src/watermarks/pixel/message.ts';
import type { PixelWatermark } from '../../src/watermarks/pixel/pixel-watermark.ts';
import { pixelWatermarks } from '../../src/watermarks/registry.ts';
import { randomBits } from '../detection/pixel-samples.ts';
import { inFolder, median, output } from '../support.ts';

/** Milliseconds. */
interface Times {
  cpu: number;
  wall: number;
}

interface PackageResult {
  mark: Times;
  read: Times;
  fromTheirs: string;
  fromOurs: string;
}

const PLANS = [
  { name: 'DwtDct', target: 5, repeats: 30 },
  { name: 'DwtDctSvd', target: 5, repeats: 30 },
  { name: 'RivaGAN', target: 2, repeats: 3 },
];
const BITS = randomBits(32, 0);
const platform = nodePlatform({ threads: 1 });

async function timed<T>(work: () => Promise<T>): Promise<Times & { value: T }> {
  const before = process.cpuUsage();
  const start = performance.now();
  const value = await work();
  const { user, system } = process.cpuUsage(before);
  return { cpu: (user + system) / 1000, wall: performance.now() - start, value };
}

/** Medians, after one call to warm up. */
async function typical(work: () => Promise<unknown>, repeats: number): Promise<Times> {
  await work();
  const runs = await mapSeries(Array.from({ length: repeats }), () => timed(work));
  return { cpu: median(runs.map(({ cpu }) => cpu)), wall: median(runs.map(({ wall }) => wall)) };
}

function compare(ours: Times, theirs: Times, target: number): object {
  const line = (clock: keyof Times): string =>
    `${ours[clock].toFixed(1)} ms against ${theirs[clock].toFixed(1)} ms: ` +
    `${(theirs[clock] / ours[clock]).toFixed(1)} times as fast`;
  return { cpu: line('cpu'), wall: line('wall'), target, met: theirs.cpu >= target * ours.cpu };
}

async function open(name: string): Promise<PixelWatermark> {
  const method = pixelWatermarks.get(name);
  return method.create(method.parameters.parse({ bits: BITS }), { platform });
}

async function beside(
  image: RgbImage,
  plan: (typeof PLANS)[number],
  folder: string,
): Promise<object> {
  const { name, target, repeats } = plan;
  const watermark = await open(name);
  const ours = await watermark.embed(image);
  const mark = await typical(() => watermark.embed(image), repeats);
  const read = await typical(() => watermark.detect(ours), repeats);
  writeFileSync(join(folder, 'original.png'), await platform.codecs.encodePng(image));
  writeFileSync(join(folder, 'ours.png'), await platform.codecs.encodePng(ours));
  const words = ['-m', 'bench.speed.pixel_package', folder, name, BITS, String(repeats)];
  const other = JSON.parse(await output(process.env.PYTHON ?? 'python3', words)) as PackageResult;
  const theirs = await platform.codecs.decode(readFileSync(join(folder, 'theirs.png')));
  const { bits } = await watermark.detect(theirs);
  await watermark.release?.();
  return {
    name,
    mark: compare(mark, other.mark, target),
    read: compare(read, other.read, target),
    'bytes that differ': ours.data.filter((value, i) => value !== theirs.data[i]).length,
    'bits of 32 that both read alike from its picture': countMatches(
      String(bits),
      other.fromTheirs,
    ),
    'bits that it reads right from its own': countMatches(other.fromTheirs, BITS),
    'bits that it reads right from ours': countMatches(other.fromOurs, BITS),
  };
}

async function alone(image: RgbImage, name: string): Promise<object> {
  const watermark = await open(name);
  const mark = await timed(() => watermark.embed(image));
  const read = await timed(() => watermark.detect(mark.value));
  await watermark.release?.();
  return {
    name,
    'CPU seconds to mark': mark.cpu / 1000,
    'CPU seconds to read': read.cpu / 1000,
    bit_acc: read.value.bit_acc,
    'peak MB so far': Math.round(process.resourceUsage().maxRSS / 1024),
  };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { large: { type: 'boolean' } },
});
const path = positionals[0] ?? 'models/photographs/astronaut.jpg';
const size = values.large ? { width: 6000, height: 4000 } : { width: 512, height: 512 };
const image = cover(
  await platform.codecs.decode(readFileSync(path)),
  size,
  'bicubic',
  arrayKernels,
);
const results = await mapSeries(PLANS, (plan) =>
  values.large ? alone(image, plan.name) : inFolder((folder) => beside(image, plan, folder)),
);
console.log(toJson(results));
