/** Writes changed frames with the sound, tags and colour space of the file that they came from. */

import { PictureError } from '../../core/errors.ts';
import { joinBytes } from '../../core/math/tensor.ts';
import { type ClipCopyOptions, isLocationTag } from '../../core/media/clip-file.ts';
import type { Clip } from '../../core/media/clip.ts';
import { hasOddSide } from '../../core/media/image.ts';
import type { Ffmpeg } from './ffmpeg.ts';
import { type Probe, probe, tagsOf, tracksOf } from './probe.ts';

export const GIF_PALETTE = 'split[a][b];[a]palettegen[p];[b][p]paletteuse';

/** Far finer than the encoders' defaults, since a faint mark is the first thing that a codec drops. */
const VIDEO = {
  mp4: '-c:v libx264 -preset veryfast -crf 10',
  webm: '-c:v libvpx -crf 4 -qmax 10 -b:v 200M -cpu-used 4',
};
/** The sound that players expect in each container. */
const PLAYABLE = { mp4: ['aac', 'mp3', 'ac3', 'eac3', 'alac', 'opus'], webm: ['opus', 'vorbis'] };
/** For any other. */
const SOUND = { mp4: '-c:a aac -b:a 256k', webm: '-c:a libvorbis -q:a 8' };
/** The matrices that the scaler knows, by the names of their tags. */
const MATRICES: Partial<Record<string, string>> = {
  bt709: 'bt709',
  bt2020nc: 'bt2020',
  bt470bg: 'bt470',
  smpte170m: 'smpte170m',
  smpte240m: 'smpte240m',
  fcc: 'fcc',
};
/** Two curves have another name as an option than in the log. */
const CURVES: Partial<Record<string, string>> = { bt470m: 'gamma22', bt470bg: 'gamma28' };

/** A player would show other colours or proportions if these were not the original's. */
function displayOptions({ log, track }: Probe, isVp8: boolean): string[] {
  const [, tags = ''] = /, yuv\w+\((?:tv|pc), ([\w/-]+)/.exec(track) ?? [];
  const [given, primaries = given, curve = given] = tags.split('/');
  // VP8 has one matrix, whatever its container says.
  const space = isVp8 ? 'bt470bg' : given;
  const matrix = MATRICES[space];
  const isStated = (name: string): boolean =>
    !/^(|unknown|reserved|progressive|top|bottom)$/.test(name);
  const [, ...ratio] = /.*SAR (\d+):(\d+)/.exec(track) ?? ['', '1', '1'];
  if (/rotation of -?(90|270)\./.test(log)) ratio.reverse();
  const filters = [
    ...(matrix ? [`scale=out_color_matrix=${matrix}`] : []),
    `setsar=${ratio.join('/')}:max=65535`,
  ];
  return [
    ...['-vf', filters.join(',')],
    ...(matrix ? ['-colorspace', space] : []),
    ...(isStated(primaries) ? ['-color_primaries', primaries] : []),
    ...(isStated(curve) ? ['-color_trc', CURVES[curve] ?? curve] : []),
  ];
}

export async function encodeCopy(
  run: Ffmpeg['run'],
  { frames, fps }: Clip,
  original: Uint8Array,
  { format, removeLocation }: ClipCopyOptions,
): Promise<Uint8Array> {
  const [first] = frames;
  const source = `-f rawvideo -pix_fmt rgb24 -s ${first.width}x${first.height} -r ${fps} -i input`;
  const encode = async (options: string[]): Promise<Uint8Array> => {
    const { output, log } = await run(
      [...source.split(' '), ...options, '-f', format, 'output'],
      joinBytes(frames.map(({ data }) => data)),
    );
    if (output) return output;
    const reason = /.*(error|invalid).*/i.exec(log)?.[0] ?? 'no reason given';
    throw new PictureError(`it cannot be saved as ${format} (${reason}). Choose another format.`);
  };
  if (format === 'gif') return encode(['-vf', GIF_PALETTE]);

  const probed = await probe(run, original);
  const pixels = format === 'mp4' && hasOddSide(first) ? 'yuv444p' : 'yuv420p';
  const video = await encode([
    ...`${VIDEO[format]} -pix_fmt ${pixels}`.split(' '),
    ...displayOptions(probed, format === 'webm'),
  ]);
  const hidden = removeLocation ? tagsOf(probed).filter(isLocationTag) : [];
  const isPlayable = tracksOf(probed, 'Audio').every((codec) => PLAYABLE[format].includes(codec));
  for (const sound of [...(isPlayable ? ['-c:a copy'] : []), SOUND[format], '-an']) {
    const command = [
      ...`-i input -i second -map 0:v -map 1:a? -c:v copy ${sound} -map_metadata 1`.split(' '),
      ...hidden.flatMap((name) => ['-metadata', `${name}=`]),
      ...['-f', format, 'output'],
    ];
    const { output } = await run(command, video, original);
    if (output) return output;
  }
  return video;
}
