import { InputError } from '../../core/errors.ts';
import type { VideoCodec, VideoCodecs, VideoSettings } from '../../core/host/platform.ts';
import { joinBytes } from '../../core/math/tensor.ts';
import type { Clip } from '../../core/media/clip.ts';
import { checkWholeClip, cutVideo, textAt } from '../../core/media/containers.ts';
import { hasOddSide, type RgbImage, splitRgba } from '../../core/media/image.ts';
import { checkClipSize, mostFrames } from '../../core/media/media.ts';
import { flatten } from '../../core/media/transparency.ts';
import { encodeCopy, GIF_PALETTE } from './copy.ts';
import { type Ffmpeg, supervised } from './ffmpeg.ts';
import { contentsOf } from './probe.ts';

/** The browser's own codecs, for what ffmpeg.wasm cannot do. */
export interface NativeVideo {
  canEncode(codec: VideoCodec): Promise<boolean>;
  encode(clip: Clip, codec: VideoCodec, bitrate: number): Promise<Uint8Array>;
  decode(bytes: Uint8Array, most: number): Promise<RgbImage[]>;
}

// In ffmpeg.wasm 0.12.10, libvpx-vp9 crashes, libx265 hangs, and AV1 is absent.
const ENCODERS: Partial<Record<VideoCodec, [encoder: string, container: string]>> = {
  mpeg4: ['mpeg4', 'mp4'],
  h264: ['libx264', 'mp4'],
  vp8: ['libvpx', 'webm'],
  gif: ['gif', 'gif'],
};

function withEvenSides(frame: RgbImage): RgbImage {
  const width = frame.width + (frame.width % 2);
  const height = frame.height + (frame.height % 2);
  if (width === frame.width && height === frame.height) return frame;
  const source = (i: number): number =>
    3 *
    (Math.min(Math.floor(i / 3 / width), frame.height - 1) * frame.width +
      Math.min(Math.floor(i / 3) % width, frame.width - 1));
  return {
    width,
    height,
    data: new Uint8Array(3 * width * height).map((_, i) => frame.data[source(i) + (i % 3)]),
  };
}

function rateOptions(
  { codec, quantiser }: VideoSettings,
  bitrate: number,
  frame: RgbImage,
): string[] {
  if (codec === 'gif') return ['-vf', GIF_PALETTE];
  const rate = quantiser
    ? ['-qmin', '1', '-q:v', String(quantiser)]
    : ['-b:v', String(Math.round(bitrate))];
  return ['-pix_fmt', codec === 'h264' && hasOddSide(frame) ? 'yuv444p' : 'yuv420p', ...rate];
}

/** The pixel formats that may be transparent, as ffmpeg names them in a track's line. */
const WITH_ALPHA = /, (rgba|bgra|argb|abgr|gbrap|ya\d|yuva|pal8)/;
const PPM_HEADER = /^P6\n(\d+) (\d+)\n255\n/;
const PAM_HEADER = /^P7\nWIDTH (\d+)\nHEIGHT (\d+)\n.*?ENDHDR\n/s;

/** Binary images, one after another: PAM if they have alpha, and otherwise PPM. */
function readFrames(bytes: Uint8Array, hasAlpha: boolean): RgbImage[] {
  const frames: RgbImage[] = [];
  const channels = hasAlpha ? 4 : 3;
  for (let at = 0; at < bytes.length;) {
    const head = (hasAlpha ? PAM_HEADER : PPM_HEADER).exec(textAt(bytes, at, 96));
    if (!head) break;
    const width = Number(head[1]);
    const height = Number(head[2]);
    const start = at + head[0].length;
    at = start + channels * width * height;
    const data = bytes.subarray(start, at);
    frames.push(hasAlpha ? splitRgba(data, width, height) : { width, height, data });
  }
  return frames;
}

export function videoCodecs(
  start: () => Promise<Ffmpeg>,
  native?: () => Promise<NativeVideo>,
): VideoCodecs {
  const run = supervised(start);

  async function encoderOf(codec: VideoCodec): Promise<string> {
    if (ENCODERS[codec]) return `${ENCODERS[codec][0]} (ffmpeg.wasm)`;
    if (await (await native?.())?.canEncode(codec)) return `${codec} (WebCodecs)`;
    throw new InputError(
      native
        ? `this browser has no ${codec} encoder. Choose h264 or vp8, which work everywhere.`
        : `${codec} needs a browser's WebCodecs, which Node lacks. Choose h264 or vp8, or run this in the page.`,
    );
  }

  /** Lists the packets of the video track without decoding any. Those that an edit hides have the flag 4. */
  async function countFrames(bytes: Uint8Array, most: number): Promise<number> {
    const command = `-i input -map 0:v:0 -c copy -frames:v ${2 * most} -f framecrc output`;
    const { output } = await run(command.split(' '), bytes);
    const lines = new TextDecoder().decode(output).split('\n');
    return lines.filter((line) => line.startsWith('0,') && !/F=0x[45]\b/.test(line)).length;
  }

  return {
    encoderOf,
    encodeCopy: (clip, original, options) => encodeCopy(run, clip, original, options),
    contentsOf: (bytes) => contentsOf(run, bytes),
    async encode(clip, settings) {
      await encoderOf(settings.codec);
      const shown = flatten(clip).frames;
      const frames = settings.exactSize ? shown : shown.map(withEvenSides);
      const [{ width, height }] = frames;
      const { codec, bitrate = 6 * width * height * clip.fps } = settings;
      if (native && !ENCODERS[codec])
        return (await native()).encode({ ...clip, frames }, codec, bitrate);
      const [encoder, container] = ENCODERS[codec] as string[];
      const source =
        `-f rawvideo -pix_fmt rgb24 -s ${width}x${height} -r ${clip.fps} -i input`.split(' ');
      const { output, log } = await run(
        [
          ...source,
          '-c:v',
          encoder,
          ...rateOptions(settings, bitrate, frames[0]),
          '-f',
          container,
          'output',
        ],
        joinBytes(frames.map(({ data }) => data)),
      );
      if (output) return output;
      throw new InputError(
        `${encoder} refused this clip (${/.*(error|invalid).*/i.exec(log)?.[0] ?? 'no reason given'}). Change its size, fps or bitrate.`,
      );
    },

    async decode(bytes) {
      checkWholeClip(bytes);
      const { log } = await run(['-i', 'input'], bytes);
      const [track, codec, ...sides] = /Stream #.*Video: (\w+).*?, (\d+)x(\d+).*/.exec(log) ?? [];
      if (!track || codec === 'none') {
        if (/Stream #.*Video: none/.test(log))
          throw new InputError('its video codec is unknown. Convert it to H.264 in MP4.');
        if (/Stream #.*Audio/.test(log))
          throw new InputError('it has sound but no video. Choose a video file.');
        throw cutVideo();
      }
      const [width, height] = sides.map(Number);
      checkClipSize(1, width, height);
      const most = mostFrames(width, height) + 1;
      checkClipSize(await countFrames(bytes, most), width, height);
      const hasAlpha = WITH_ALPHA.test(track);
      const pixels = hasAlpha ? '-pix_fmt rgba -c:v pam' : '-pix_fmt rgb24 -c:v ppm';
      const command = `-xerror -i input -map 0:v:0 -vsync passthrough -frames:v ${most} ${pixels} -f image2pipe output`;
      const frames =
        codec === 'av1'
          ? ((await (await native?.())?.decode(bytes, most).catch(() => undefined)) ?? [])
          : readFrames((await run(command.split(' '), bytes)).output ?? new Uint8Array(), hasAlpha);
      if (frames.length === 0) {
        throw new InputError(
          `its ${codec} video cannot be decoded here, or is cut short. Save it again as H.264 in MP4.`,
        );
      }
      checkClipSize(frames.length, width, height);
      return { frames, fps: Number(/([\d.]+) (fps|tbr)/.exec(track)?.[1]) || 24 };
    },
  };
}
