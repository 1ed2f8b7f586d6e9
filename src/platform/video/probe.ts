/** Reads what ffmpeg prints about a file. */

import type { ClipContents } from '../../core/media/clip-file.ts';
import { isAnimatedWebp, webpAnimation } from '../../core/media/containers.ts';
import type { Ffmpeg } from './ffmpeg.ts';

/** These describe the container or the program that wrote it. */
const TECHNICAL_TAGS = ['major_brand', 'minor_version', 'compatible_brands', 'encoder', 'duration'];
const UNEVEN_TIMING = 'uneven frame timing';
/** In seconds. */
const LATE_START = 0.1;

export interface Probe {
  log: string;
  /** The line about the first video track. */
  track: string;
}

export async function probe(run: Ffmpeg['run'], bytes: Uint8Array): Promise<Probe> {
  const { log } = await run(['-i', 'input'], bytes);
  return { log, track: /Stream #.*Video: .*/.exec(log)?.[0] ?? '' };
}

/** The codec of each track of one kind, such as Audio. */
export function tracksOf({ log }: Probe, kind: string): string[] {
  const lines = log.matchAll(new RegExp(`^ +Stream #.*?: ${kind}: (\\w+)`, 'gm'));
  return Array.from(lines, ([, codec]) => codec);
}

export function tagsOf({ log }: Probe): string[] {
  const [, heading = ''] = /^Input #0.*\n([^]*?)^ {2}Duration:/m.exec(log) ?? [];
  const names = Array.from(heading.matchAll(/^ {4}(\S+?) *: /gm), ([, name]) => name);
  return [...new Set(names)].filter((name) => !TECHNICAL_TAGS.includes(name.toLowerCase()));
}

/** Times in whole milliseconds differ a little at any rate. */
function isUneven(gaps: readonly number[]): boolean {
  return Math.max(...gaps) > 1.25 * Math.min(...gaps);
}

async function timingParts(run: Ffmpeg['run'], bytes: Uint8Array): Promise<string[]> {
  const { output } = await run('-i input -map 0:v:0 -c copy -f framecrc output'.split(' '), bytes);
  const text = new TextDecoder().decode(output);
  const [, over, under] = /^#tb 0: (\d+)\/(\d+)/m.exec(text) ?? [];
  const times = Array.from(text.matchAll(/^0, *-?\d+, *(\d+),/gm), ([, ticks]) => Number(ticks))
    .map((ticks) => (ticks * Number(over)) / Number(under))
    .sort((a, b) => a - b);
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  return [
    ...(isUneven(gaps) ? [UNEVEN_TIMING] : []),
    ...(times[0] > LATE_START ? ['delay before the first frame'] : []),
  ];
}

/** ffmpeg cannot read these. */
function contentsOfWebp(bytes: Uint8Array): ClipContents {
  const parts = isUneven(webpAnimation(bytes).delays) ? [UNEVEN_TIMING] : [];
  return { sound: [], tags: [], parts };
}

export async function contentsOf(run: Ffmpeg['run'], bytes: Uint8Array): Promise<ClipContents> {
  if (isAnimatedWebp(bytes)) return contentsOfWebp(bytes);
  const probed = await probe(run, bytes);
  const { log, track } = probed;
  const tracks = (kind: string): string[] => tracksOf(probed, kind);
  const depth = /, \w+p(9|1[0246])[lb]e/.exec(track)?.[1];
  const parts = [
    tracks('Subtitle').length > 0 && 'subtitles',
    tracks('Video').length > 1 && 'further video tracks or cover picture',
    tracks('Attachment').length > 0 && 'attachments',
    tracks('Data').length > 0 && 'data tracks',
    /^ +Chapter #/m.test(log) && 'chapters',
    depth !== undefined && `${depth}-bit depth`,
    // The decoder passes over the alpha of VP8 and VP9.
    /alpha_mode *: 1/i.test(log) && 'alpha channel',
    ...(await timingParts(run, bytes)),
  ];
  return {
    sound: tracks('Audio'),
    tags: tagsOf(probed),
    parts: parts.filter((part) => part !== false),
  };
}
