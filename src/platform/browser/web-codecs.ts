/** VP9, AV1 and HEVC through WebCodecs. */

import {
  BufferSource,
  BufferTarget,
  canEncodeVideo,
  Input,
  MATROSKA,
  MP4,
  Mp4OutputFormat,
  Output,
  VideoSample,
  VideoSampleSink,
  VideoSampleSource,
  WEBM,
  WebMOutputFormat,
} from 'mediabunny';
import { InputError, messageOf } from '../../core/errors.ts';
import type { VideoCodec } from '../../core/host/platform.ts';
import type { Clip } from '../../core/media/clip.ts';
import { type RgbImage, toRgba } from '../../core/media/image.ts';
import { frameToRgb } from './video-frame.ts';

type Native = 'vp9' | 'av1' | 'hevc';

export function canEncode(codec: VideoCodec): Promise<boolean> {
  return canEncodeVideo(codec as Native, { width: 256, height: 256, bitrate: 2e6 });
}

export async function encode(
  { frames, fps }: Clip,
  codec: VideoCodec,
  bitrate: number,
): Promise<Uint8Array> {
  const format = codec === 'hevc' ? new Mp4OutputFormat() : new WebMOutputFormat();
  const output = new Output({ format, target: new BufferTarget() });
  const source = new VideoSampleSource({
    codec: codec as Native,
    bitrate: Math.round(bitrate),
    keyFrameInterval: 1000,
  });
  output.addVideoTrack(source, { frameRate: fps });
  try {
    await output.start();
    for (const [index, frame] of frames.entries()) {
      const size = { codedWidth: frame.width, codedHeight: frame.height };
      const sample = new VideoSample(toRgba(frame), {
        format: 'RGBX',
        ...size,
        timestamp: index / fps,
        duration: 1 / fps,
      });
      await source.add(sample).finally(() => sample.close());
    }
    await output.finalize();
  } catch (error) {
    throw new InputError(
      `the browser's ${codec} encoder refused this clip (${messageOf(error)}). Choose h264.`,
    );
  }
  return new Uint8Array(output.target.buffer as ArrayBuffer);
}

export async function decode(bytes: Uint8Array, most: number): Promise<RgbImage[]> {
  const track = await new Input({
    formats: [MP4, WEBM, MATROSKA],
    source: new BufferSource(bytes),
  }).getPrimaryVideoTrack();
  const frames: RgbImage[] = [];
  for await (const sample of track ? new VideoSampleSink(track).samples() : []) {
    const frame = sample.toVideoFrame();
    const image = await frameToRgb(frame).finally(() => {
      frame.close();
      sample.close();
    });
    if (frames.push(image) === most) break;
  }
  return frames;
}
