import fc from 'fast-check';
import { expect, test } from 'vitest';
import { crop } from '../../../src/core/media/image.ts';
import { describeFit, fitImage, FITS, paddedBox } from '../../../src/core/pixels/fit.ts';
import { arrayKernels } from '../../../src/core/pixels/kernels.ts';
import { mapTiles } from '../../../src/core/pixels/tiles.ts';
import { AutoWatermark, DiffusionConfig } from '../../../src/index.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { pattern } from '../../support/pattern.ts';

const side = fc.integer({ min: 1, max: 40 });
const size = fc.record({ width: side, height: side });

test('every fit gives the size asked for, and is described unless it changes nothing', () => {
  fc.assert(
    fc.property(size, size, fc.constantFrom(...FITS), (from, to, fit) => {
      const image = pattern(from.width, from.height);
      expect(fitImage(image, to, fit, 'bilinear', arrayKernels)).toMatchObject(to);
      expect(fitImage(image, from, fit, 'bilinear', arrayKernels).data).toEqual(image.data);
      expect(describeFit(from, from, fit)).toBeUndefined();
      expect(describeFit({ ...from, width: 41 }, to, fit)).toContain(`41×${from.height}`);
    }),
  );
});

test('padding keeps every pixel', () => {
  const image = pattern(32, 18);
  const square = { width: 32, height: 32 };
  const padded = fitImage(image, square, 'pad', 'bilinear', arrayKernels);
  expect(crop(padded, paddedBox(image, square))).toEqual(image);
  expect([...padded.data.subarray(0, 3)]).toEqual([128, 128, 128]);
});

test('tiles cover a picture of any size exactly once', async () => {
  const invert = (image) => ({ ...image, data: image.data.map((value) => 255 - value) });
  await fc.assert(
    fc.asyncProperty(size, size, async ({ width, height }, tile) => {
      const image = pattern(width, height);
      expect(await mapTiles(image, tile, async (each) => invert(each))).toEqual(invert(image));
    }),
  );
});

test('a detection says how its picture was fitted, and the choice matters', async () => {
  const diffusion_config = new DiffusionConfig({
    platform: nodePlatform(),
    num_inference_steps: 6,
  });
  const watermark = await AutoWatermark.load('GS', { diffusion_config });
  const image = await watermark.generateWatermarkedMedia('a pine forest');
  const squeezed = fitImage(image, { width: 480, height: 270 }, 'stretch', 'bicubic', arrayKernels);
  expect(await watermark.detectWatermarkInMedia(image)).not.toHaveProperty('fit');
  expect(await watermark.detectWatermarkInMedia(squeezed)).toMatchObject({
    is_watermarked: false,
    fit: 'scaled from 480×270 and cropped to 512×512, which cut off 44% of the width',
  });
  expect(await watermark.detectWatermarkInMedia(squeezed, { fit: 'stretch' })).toMatchObject({
    is_watermarked: true,
    fit: 'stretched from 480×270 to 512×512',
  });
});
