import { PictureError } from '../../core/errors.ts';
import type { RgbImage } from '../../core/image.ts';
import type { Method } from '../../core/method.ts';
import { logPOfBlocks } from './block-evidence.ts';
import { BLOCK, countBlocks, decodeBits, readCarriers, writeBits } from './blocks.ts';
import { type Carrier, largestEntry, singularValue } from './carriers.ts';
import { type PixelDetection, toDetection } from './detection.ts';
import {
  MESSAGE_ALTERNATIVES,
  messageBits,
  type MessageParameters,
  messageParameters,
  type MessageSettings,
  randomMessage,
} from './message.ts';
import { checkMarkable } from './picture-size.ts';
import { definePixelWatermark, type PixelWatermarkMethod } from './pixel-watermark.ts';

/** One bit in each block of a 2048×2048 picture. */
const CAPACITY = 65_536;

const CITATION = 'Wang, invisible-watermark 0.2.0, ShieldMnt/invisible-watermark';

function checkRoom(image: RgbImage, bits: string): void {
  const room = countBlocks(image);
  if (room >= bits.length) return;
  throw new PictureError(
    `${image.width}×${image.height} pixels can carry ${room} bits, one in each ${BLOCK}×${BLOCK} ` +
      `block, but the message has ${bits.length}. Use a larger picture or a shorter message.`,
  );
}

function embed(image: RgbImage, carrier: Carrier, bits: string): RgbImage {
  checkMarkable(image);
  checkRoom(image, bits);
  return writeBits(image, carrier, bits);
}

function detect(image: RgbImage, carrier: Carrier, settings: MessageSettings): PixelDetection {
  const written = messageBits(settings);
  checkRoom(image, written);
  const carriers = readCarriers(image, carrier);
  const bits = decodeBits(carriers, written.length);
  const logP = logPOfBlocks(carriers, written, carrier.truncationLoss);
  return toDetection({ bits, logP, kind: 'analytic' }, written, settings);
}

function blockMethod(about: Method, carrier: Carrier): PixelWatermarkMethod<MessageParameters> {
  return definePixelWatermark({
    ...about,
    parameters: messageParameters(CAPACITY, 'Each bit needs at least one 8×8 block of pixels.'),
    alternatives: MESSAGE_ALTERNATIVES,
    bitsOf: messageBits,
    freshKey: randomMessage,
    create: (settings) => ({
      async embed(image, onProgress) {
        await onProgress?.(0);
        return embed(image, carrier, messageBits(settings));
      },
      async detect(image, onProgress) {
        await onProgress?.(0);
        return detect(image, carrier, settings);
      },
    }),
  });
}

export const dwtDct = blockMethod(
  {
    name: 'DwtDct',
    title: 'DWT-DCT',
    summary:
      'Rounds the largest wavelet coefficient of each block of one colour channel. Stable Diffusion and FLUX ship with it.',
    citation: CITATION,
  },
  largestEntry,
);

export const dwtDctSvd = blockMethod(
  {
    name: 'DwtDctSvd',
    title: 'DWT-DCT-SVD',
    summary:
      'Rounds the top singular value of each block of wavelet coefficients of one colour channel.',
    citation: CITATION,
  },
  singularValue,
);
