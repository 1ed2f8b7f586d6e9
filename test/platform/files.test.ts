import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/core/limits.ts';
import { range } from '../../src/core/math/numbers.ts';
import { decodeMedia, framesOf } from '../../src/core/media/media.ts';
import { flatten } from '../../src/core/media/transparency.ts';
import { nodeCodecs, nodeVideo } from '../../src/platform/node/codecs.ts';
import { fixture, savedFiles } from '../support/fixtures.ts';
import { bytesOf, fileNamed, ORACLE } from '../support/metadata.ts';
import { flat, largestGap, pattern } from '../support/pattern.ts';

describe('images', () => {
  test.each(Object.entries(fixture('images').files))(
    '%s reads as in Pillow',
    async (_, { file, width, pixels }) => {
      const image = await nodeCodecs.decode(Buffer.from(file, 'base64'));
      expect(image.width).toBe(width);
      expect(largestGap(image.data, Buffer.from(pixels, 'base64'))).toBeLessThanOrEqual(1);
    },
  );

  test.each(savedFiles('pictures'))('%s from tifffile is the same picture', async (_, bytes) =>
    expect(await nodeCodecs.decode(bytes)).toEqual(pattern(12, 8)),
  );

  test.each(savedFiles('unclear_pictures'))('%s is refused, not guessed', (_, bytes) =>
    expect(nodeCodecs.decode(bytes)).rejects.toThrow(/unclear what is white|several pictures/),
  );

  test('a BMP file is judged by its header', async () => {
    const bmp = Buffer.from(fixture('images').files['plain.bmp'].file, 'base64');
    await expect(nodeCodecs.decode(bmp.subarray(0, 200))).rejects.toThrow(/cut short/);
    bmp.writeInt32LE(100_000, 18);
    await expect(nodeCodecs.decode(bmp)).rejects.toThrow(/past the limit/);
  });

  test('files that cannot be read say why', async () => {
    const [png, jpeg] = [
      await nodeCodecs.encodePng(pattern(200, 200)),
      await nodeCodecs.encodeJpeg(pattern(200, 200), 90),
    ];
    for (const whole of [png, jpeg])
      await expect(nodeCodecs.decode(whole.subarray(0, whole.length >> 1))).rejects.toThrow(
        /cut short/,
      );
    await expect(nodeCodecs.decode(Buffer.from('\0\0\0\x18ftypheic\0\0\0\0'))).rejects.toThrow(
      /HEIC/,
    );
    for (const start of ['ff0a7f06', '0000000c4a584c200d0a870a'])
      await expect(nodeCodecs.decode(Buffer.from(start, 'hex'))).rejects.toThrow(/JPEG XL/);
    await expect(nodeCodecs.decode(Buffer.from('hello'))).rejects.toThrow(/not an image/);
    await expect(nodeCodecs.decode(await nodeCodecs.encodePng(pattern(17000, 1)))).rejects.toThrow(
      /past the limit/,
    );
  });
});

describe('clips', () => {
  const read = (bytes) => decodeMedia(bytes, { codecs: nodeCodecs, video: nodeVideo });
  const frames = range(4).map((seed) => pattern(16, 16, seed));
  const CUT = 'the video is cut short or damaged';

  test.each(savedFiles('clips'))('%s is a clip, unless it is cut', async (name, bytes) => {
    const clip = await read(bytes);
    expect(clip.frames).toHaveLength(4);
    if (!name.endsWith('gif')) expect(clip).toEqual({ frames, fps: 8 });
    await expect(read(bytes.subarray(0, 0.8 * bytes.length))).rejects.toThrow(CUT);
  });

  test.each(['clear-clip.png', 'clear-clip.webp', 'clear.bmp', 'clear.gif'])(
    '%s keeps its transparency',
    async (name) => {
      const { shown } = ORACLE.shown[name] ?? ORACLE.shown['clear.png'];
      const [first, second] = framesOf(await read(fileNamed(name)));
      expect(largestGap(flatten(first).data, bytesOf(shown))).toBeLessThanOrEqual(1);
      expect([first.alpha.length, second?.alpha]).toEqual([96, undefined]);
    },
  );

  test.each(['h264', 'vp8'])('a cut file of %s is refused', async (codec) => {
    const bytes = await nodeVideo.encode({ frames, fps: 8 }, { codec, bitrate: 1e6 });
    expect((await read(bytes)).frames).toHaveLength(4);
    await expect(read(bytes.subarray(0, bytes.length - 100))).rejects.toThrow(CUT);
  });

  test('a clip past the limit is refused from its count of frames', async () => {
    const long = { frames: range(LIMITS.frames + 1).map(() => flat(9, 16)), fps: 8 };
    const bytes = await nodeVideo.encode(long, { codec: 'h264', bitrate: 1e5 });
    await expect(read(bytes)).rejects.toThrow(/limited to 512 frames/);
  });
});
