import { InputError, PictureError } from '../../core/errors.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { type ImageSize, isSameSize } from '../../core/pixels/fit.ts';
import type { Method } from '../../core/settings/method.ts';
import { integer } from '../../core/settings/schema.ts';
import { logPOfVotes } from './block-evidence.ts';
import { BLOCK, type BlockVotes, countBlocks, decodeBits, readPart, writeBits } from './blocks.ts';
import { atStrength, type Carrier, largestEntry, singularValue, STEP } from './carriers.ts';
import { type ConstantTest, intervalTest, shiftedGridTest } from './constant-evidence.ts';
import { examinerSettings, type PixelFinding, toDetection } from './detection.ts';
import { type Examiner, type PicturePart, wholeOf } from './examiner.ts';
import {
  MESSAGE_ALTERNATIVES,
  messageBits,
  messageParameters,
  MESSAGES,
  type MessageSettings,
  randomMessage,
  STRENGTHS,
} from './message.ts';
import { checkMarkable } from './picture-size.ts';
import { definePixelWatermark, type PixelWatermarkMethod } from './pixel-watermark.ts';
import { readBlocks } from './reading/block-reading.ts';
import { votesOf } from './reading/block-votes.ts';
import { softBits } from './reading/levels.ts';

/** One bit in each block of a 2048×2048 picture. */
const CAPACITY = 65_536;

const CITATION = 'Wang, invisible-watermark 0.2.0, ShieldMnt/invisible-watermark';

const isConstant = (bits: string): boolean => /^(0+|1+)$/.test(bits);

function checkRoom(image: ImageSize, bits: string): void {
  const room = countBlocks(image);
  if (room >= bits.length) return;
  throw new PictureError(
    `${image.width}×${image.height} pixels can carry ${room} bits, one in each ${BLOCK}×${BLOCK} ` +
      `block, but the message has ${bits.length}. Use a larger picture or a shorter message.`,
  );
}

/** What sets the two methods apart. */
export interface Variant {
  carrier: Carrier;
  constantTest: ConstantTest;
}

export const VARIANTS = {
  DwtDct: { carrier: largestEntry, constantTest: shiftedGridTest },
  DwtDctSvd: { carrier: singularValue, constantTest: intervalTest },
} satisfies Record<string, Variant>;

function findIn(
  part: PicturePart,
  blocks: BlockVotes,
  { constantTest }: Variant,
  written: string,
): PixelFinding {
  checkRoom(part.whole, written);
  const bits = decodeBits(blocks.carriers, written.length, blocks.layout);
  if (!isConstant(written)) {
    const logP = blocks.values.length < written.length ? 0 : logPOfVotes(blocks, written);
    return { bits, logP, kind: 'analytic' };
  }
  const sign = written.includes('1') ? 1 : -1;
  // These tests are calibrated on whole pictures.
  const isWhole = isSameSize(part.image, part.whole);
  const logP = isWhole ? constantTest(part.image, blocks.carriers, sign) : 0;
  return { bits, logP, kind: 'calibrated' };
}

/** Reads a picture once. The function returned looks in it for any message. */
export function inspect(image: RgbImage, variant: Variant): (written: string) => PixelFinding {
  const part = wholeOf(image);
  const blocks = readPart(part, variant.carrier);
  return (written) => findIn(part, blocks, variant, written);
}

/** 16,384 blocks. */
const EXCERPT_SIDE = 1024;

function examinerOf(variant: Variant, settings: MessageSettings): Examiner {
  const own = messageBits(settings);
  return {
    ...examinerSettings(settings),
    bits: own,
    capacity: CAPACITY / 8,
    excerptSide: EXCERPT_SIDE,
    async examine(part, onProgress) {
      await onProgress?.(0);
      const blocks = readPart(part, variant.carrier);
      return {
        detect: (written = own) =>
          toDetection(findIn(part, blocks, variant, written), written, settings),
        softBits: (wanted) =>
          isConstant(wanted) ? undefined : softBits(votesOf(blocks)(wanted.length)),
        readBlind: (bytes) => readBlocks(blocks, bytes),
      };
    },
  };
}

/** The tests for a message of one repeated bit are calibrated for the published step alone. */
function variantAt(published: Variant, strength: number): Variant {
  if (strength === 1) return published;
  return { carrier: atStrength(published.carrier, strength), constantTest: () => 0 };
}

const parameters = messageParameters(
  CAPACITY,
  'Each bit needs at least one 8×8 block of pixels.',
  `the quantisation step of ${STEP}, which the detector must know too`,
).extend({
  message_length: integer(8, CAPACITY, 'The bits of a random message. Default: 32.').optional(),
});

function blockMethod(about: Method, published: Variant): PixelWatermarkMethod<typeof parameters> {
  return definePixelWatermark({
    ...about,
    parameters,
    alternatives: MESSAGE_ALTERNATIVES,
    bitsOf: messageBits,
    messages: MESSAGES,
    strengths: STRENGTHS,
    freshKey: randomMessage,
    create(settings) {
      const { strength = 1 } = settings;
      const variant = variantAt(published, strength);
      const own = messageBits(settings);
      if (strength !== 1 && isConstant(own))
        throw new InputError(
          'a message of only zeros or only ones can be detected only at strength 1. Choose another message.',
        );
      return {
        examiner: examinerOf(variant, settings),
        async embed(image, onProgress, _seed, bits = own) {
          await onProgress?.(0);
          checkMarkable(image);
          checkRoom(image, bits);
          return writeBits(image, variant.carrier, bits);
        },
        async detect(image, onProgress, written = own) {
          await onProgress?.(0);
          return toDetection(inspect(image, variant)(written), written, settings);
        },
      };
    },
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
  VARIANTS.DwtDct,
);

export const dwtDctSvd = blockMethod(
  {
    name: 'DwtDctSvd',
    title: 'DWT-DCT-SVD',
    summary:
      'Rounds the top singular value of each block of wavelet coefficients of one colour channel.',
    citation: CITATION,
  },
  VARIANTS.DwtDctSvd,
);
