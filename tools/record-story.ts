// Records the pictures and verdicts that the first screen and Inspect open on.
// Run it whenever the pocket model's weights change.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { mapSeries } from '../src/core/queue.ts';
import { parseExperiment } from '../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../src/evaluation/experiment/planner.ts';
import { openPipeline } from '../src/evaluation/pipeline/pipeline.ts';
import { createPixelWatermark, parseWatermark } from '../src/index.ts';
import type { InspectedPicture } from '../src/lab/inference/inspected-picture.ts';
import { InspectionMemory, Inspector } from '../src/lab/inference/inspector.ts';
import { nodePlatform } from '../src/platform/node/index.ts';
import { attackAt } from '../src/ui/inspect/strengths.ts';
import {
  bitsOf,
  recordedExperiment,
  STORY_ATTACKS,
  STORY_WATERMARK,
} from '../src/ui/story/script.ts';

const FOLDER = 'public/story';
const SIDE = 300;
const platform = nodePlatform();
const memory = new InspectionMemory();
const quiet = (): Promise<void> => Promise.resolve();

/** Several pictures go side by side into one file, so that a slider never waits for one. */
async function save(name: string, ...pictures: Blob[]): Promise<void> {
  const tiles = await mapSeries(pictures, async (picture, index) => ({
    input: await sharp(await picture.arrayBuffer())
      .resize(SIDE)
      .toBuffer(),
    left: index * SIDE,
    top: 0,
  }));
  const width = SIDE * tiles.length;
  await sharp({ create: { width, height: SIDE, channels: 3, background: '#000' } })
    .composite(tiles)
    .removeAlpha()
    .webp({ quality: 72, effort: 6 })
    .toFile(`${FOLDER}/${name}.webp`);
}

async function recordPair(name: string): Promise<{ inspected: InspectedPicture; pair: object }> {
  const plan = await planExperiment(parseExperiment(recordedExperiment(name)), platform);
  const inspector = new Inspector(
    await openPipeline(plan, platform, memory.store),
    platform,
    memory,
  );
  const inspected = await inspector.generate(quiet);
  const made = inspected.inspection;
  await save('unmarked', made.unmarked);
  await save(name, made.picture);
  await save(`${name}-difference`, made.difference);
  const key = made.mechanism?.key.map((panel) => ({
    ...panel,
    values: Array.from(panel.values, Math.round),
  }));
  return { inspected, pair: { gain: made.gain, psnr: made.psnr, key } };
}

/** A photograph with Stable Diffusion 1's mark, for a visitor of Detect who has no picture at hand. */
async function recordMarkedPhotograph(): Promise<void> {
  const settings = parseWatermark({ algorithm_name: 'DwtDct', message: 'StableDiffusionV1' });
  const watermark = await createPixelWatermark(settings, { platform });
  const small = await sharp(readFileSync('models/photographs/wren.jpg'))
    .resize(288, 288)
    .png()
    .toBuffer();
  const marked = await watermark.embed(await platform.codecs.decode(small));
  await sharp(await platform.codecs.encodePng(marked))
    .png({ compressionLevel: 9, adaptiveFiltering: true })
    .toFile(`${FOLDER}/marked-photograph.png`);
}

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
const treeRing = await recordPair('TR');
const { inspected, pair } = await recordPair(STORY_WATERMARK);
const readings = await mapSeries(STORY_ATTACKS, async ({ name, notches }) => {
  const probes = await mapSeries(notches, (notch) =>
    inspected.probe(attackAt(name, notch).chain, quiet),
  );
  await save(name, ...probes.map(({ picture }) => picture));
  const read = probes.map(({ detection, inversion }) => ({
    bits: inversion?.recovered.map(bitsOf).join(''),
    detected: detection.is_watermarked,
  }));
  return [name, read] as const;
});
await recordMarkedPhotograph();
const threshold = Number(parseWatermark(STORY_WATERMARK).threshold);
const recording = {
  bitsNeeded: Math.floor(threshold * Number(readings[0][1][0].bits?.length)) + 1,
  pairs: { TR: treeRing.pair, [STORY_WATERMARK]: pair },
  readings: Object.fromEntries(readings),
};
writeFileSync('src/ui/story/recording.json', `${JSON.stringify(recording)}\n`);
