import type { Platform, VideoSettings } from '../../core/host/platform.ts';
import type { Clip } from '../../core/media/clip.ts';
import { crop } from '../../core/media/image.ts';
import { choice, fields, integer, number } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineVideoAttack } from '../define.ts';

const fps = number(1, 240, 'The rate that the encoder is told.').default(24);

async function roundTrip(
  clip: Clip,
  rate: number,
  settings: VideoSettings,
  { video }: Platform,
): Promise<Clip> {
  const { frames } = await video.decode(await video.encode({ ...clip, fps: rate }, settings));
  const { width, height } = clip.frames[0];
  return { ...clip, frames: frames.map((frame) => crop(frame, { x: 0, y: 0, width, height })) };
}

export const mpeg4Compression = defineVideoAttack({
  name: 'MPEG4Compression',
  title: 'MPEG-4',
  summary: 'Encodes as MPEG-4 Part 2 at a fixed quantiser, and decodes again.',
  citation: MARKDIFFUSION,
  parameters: fields({
    quality: integer(1, 100, 'Lower loses more: 1 is quantiser 31, and 100 is 1.').default(20),
    fps,
  }),
  toolOf: (_settings, { platform }) => platform.video.encoderOf('mpeg4'),
  apply: (clip, settings, { platform }) =>
    roundTrip(
      clip,
      settings.fps,
      { codec: 'mpeg4', quantiser: Math.round(31 - (30 * (settings.quality - 1)) / 99) },
      platform,
    ),
});

export const videoCodecAttack = defineVideoAttack({
  name: 'VideoCodecAttack',
  title: 'Video codec',
  summary:
    'Encodes at a bitrate and decodes again. VP9, AV1 and HEVC need a browser that has their encoder.',
  citation: MARKDIFFUSION,
  parameters: fields({
    codec: choice(['h264', 'vp8', 'vp9', 'av1', 'hevc'], 'The format.').default('h264'),
    bitrate: number(1e4, 1e9, 'Bits per second.').default(2e6),
    fps,
  }),
  toolOf: ({ codec }, { platform }) => platform.video.encoderOf(codec),
  apply: (clip, settings, { platform }) => roundTrip(clip, settings.fps, settings, platform),
});
