/** The figure that shows what each mark changed in one sample. */

import { formatList, formatValue } from '../../../core/formats/display.ts';
import type { Platform, StageStore } from '../../../core/host/platform.ts';
import { clamp, range } from '../../../core/math/numbers.ts';
import { type Box, crop, type RgbImage } from '../../../core/media/image.ts';
import { posterOf, readStoredMedia } from '../../../core/media/media.ts';
import { flatten } from '../../../core/media/transparency.ts';
import { isSameSize } from '../../../core/pixels/fit.ts';
import { resize } from '../../../core/pixels/resize.ts';
import { mapSeries } from '../../../core/queue.ts';
import { psnrOf } from '../../../metrics/psnr.ts';
import { withRecordedPlugins } from '../../../plugins/registry.ts';
import { abilitiesOf } from '../../../watermarks/methods.ts';
import { runsOnClips } from '../../experiment/runs-on-clips.ts';
import { type SampleRecord, usedRecords } from '../../runs/records.ts';
import type { Run } from '../../runs/run.ts';
import type { Report } from '../report.ts';
import type { GridPicture, PictureGrid } from './figure.ts';
import { figureNotes } from './notes.ts';

const ROWS_PER_FIGURE = 4;
/** In pixels. That is over 300 to the inch in print. */
const SHOWN_SIDE = 288;
const ZOOM = { share: 1 / 4, mostPixels: 96 };
const GAINS = [50, 20, 10, 5, 2, 1];
/** The root mean square, in grey levels, past which an amplified residual would be clipped too often. */
const STRONGEST = 50;
/** Below this PSNR the marked picture is rather another picture, so its residual needs no gain. */
const ANOTHER_PICTURE = 22;

interface Pair {
  label: string;
  original: RgbImage;
  marked: RgbImage;
  decibels: number;
}

/** Around middle grey. */
export function residualOf(marked: RgbImage, original: RgbImage, gain: number): RgbImage {
  const data = marked.data.map((value, i) =>
    clamp(128 + gain * (value - original.data[i]), 0, 255),
  );
  return { width: marked.width, height: marked.height, data };
}

/** One gain serves all faint marks, so that a stronger mark looks stronger. */
export function gainsFor(decibels: readonly number[]): number[] {
  const lowest = Math.min(...decibels.filter((each) => each >= ANOTHER_PICTURE));
  const rootMeanSquare = 255 / 10 ** (lowest / 20);
  const shared = GAINS.find((gain) => gain * rootMeanSquare <= STRONGEST) ?? 1;
  return decibels.map((each) => (each >= ANOTHER_PICTURE ? shared : 1));
}

function zoomBox({ width, height }: RgbImage): Box {
  const side = clamp(Math.round(ZOOM.share * Math.min(width, height)), 1, ZOOM.mostPixels);
  const [x, y] = [width, height].map((length) => Math.floor((length - side) / 2));
  return { x, y, width: side, height: side };
}

/** Takes the nearest pixel. That keeps enlarged pixels sharp, and a reduced residual as strong as it is. */
function sampled(image: RgbImage, width: number, height: number): RgbImage {
  const data = new Uint8Array(3 * width * height);
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) {
      const row = Math.floor(((y + 0.5) * image.height) / height);
      const from = 3 * (row * image.width + Math.floor(((x + 0.5) * image.width) / width));
      data.set(image.data.subarray(from, from + 3), 3 * (y * width + x));
    }
  return { width, height, data };
}

async function shown(image: RgbImage, platform: Platform, smooth = false): Promise<GridPicture> {
  const exact = SHOWN_SIDE / Math.max(image.width, image.height);
  const scale = exact > 1 ? Math.ceil(exact) : exact;
  const [width, height] = [image.width, image.height].map((length) =>
    Math.max(1, Math.round(scale * length)),
  );
  const scaled =
    smooth && scale < 1
      ? resize(image, { width, height }, 'bilinear', platform.kernels)
      : sampled(image, width, height);
  return { png: await platform.codecs.encodePng(scaled), width: image.width, height: image.height };
}

async function rowOf(
  { label, original, marked, decibels }: Pair,
  gain: number,
  platform: Platform,
): Promise<PictureGrid['rows'][number]> {
  const residual = residualOf(marked, original, gain);
  const frame = zoomBox(marked);
  return {
    label: `${label}: residual ×${gain}, mark's PSNR ${formatValue(decibels)} dB`,
    pictures: [
      await shown(original, platform, true),
      { ...(await shown(marked, platform, true)), frame },
      { ...(await shown(residual, platform)), frame },
      await shown(crop(marked, frame), platform),
      await shown(crop(residual, frame), platform),
    ],
  };
}

/** For each watermark, whether the one unmarked picture that a record keeps is its original. */
function hasOriginals({ experiment }: Run, { file }: SampleRecord): boolean[] {
  const ownGenerator = withRecordedPlugins(experiment, () =>
    experiment.watermarks.map((spec) => file === undefined && abilitiesOf(spec).hasOwnGenerator),
  );
  return ownGenerator.map((own, index) => index === 0 || !(own || ownGenerator[0]));
}

/** The first sample's original, marked picture and residual for each watermark. There is none without stored pictures. */
export async function residualFigures(
  run: Run,
  report: Report,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<PictureGrid[]> {
  const record = usedRecords(run.records).at(0);
  if (!record || run.experiment.table) return [];
  const [original, ...copies] = await mapSeries(record.pictures, async (key) => {
    const bytes = await store.get(key);
    return bytes && posterOf(flatten(await readStoredMedia(bytes, platform)));
  });
  const labels = run.experiment.watermarks.map(({ label }) => label);
  const usable = hasOriginals(run, record);
  const pairs = labels.flatMap((label, index) => {
    const marked = copies[index];
    if (!usable[index] || !original || !marked || !isSameSize(original, marked)) return [];
    return { label, original, marked, decibels: psnrOf(marked, original) };
  });
  const missing = labels.filter((label) => !pairs.some((pair) => pair.label === label));
  const gains = gainsFor(pairs.map(({ decibels }) => decibels));
  const rows = await mapSeries(pairs, (pair, index) => rowOf(pair, gains[index], platform));
  const frame = runsOnClips(run.experiment) ? ', one frame' : '';
  const notes = figureNotes(
    report,
    [
      'The residual is the marked picture minus the original, times the stated factor, around middle grey.',
      'The zooms show the framed square pixel by pixel. The PSNR is that of this picture alone, before any attack.',
      missing.length > 0
        ? `Not shown, for lack of a stored original of the same size: ${formatList(missing)}.`
        : '',
    ],
    { topics: ['quality'] },
  );
  return range(Math.ceil(rows.length / ROWS_PER_FIGURE)).map((index) => {
    const own = rows.slice(index * ROWS_PER_FIGURE, (index + 1) * ROWS_PER_FIGURE);
    return {
      kind: 'pictures',
      name: `residuals-${index}`,
      title: `What each mark changes (sample ${record.sample}${frame})`,
      description: `Original, marked picture and residual. ${own.map(({ label }) => label).join('. ')}.`,
      notes,
      columns: ['Original', 'Marked', 'Residual', 'Marked, zoom', 'Residual, zoom'],
      rows: own,
    };
  });
}
