import { hashOf } from '../../../core/formats/hash.ts';
import { clamp } from '../../../core/math/numbers.ts';
import type { RgbImage } from '../../../core/media/image.ts';
import { requireFile } from '../../../networks/model-files.ts';
import { examinerSettings, toDetection } from '../detection.ts';
import { type Examiner, wholeOf } from '../examiner.ts';
import {
  MESSAGE_ALTERNATIVES,
  messageBits,
  messageParameters,
  MESSAGES,
  type MessageSettings,
  randomMessage,
  STRENGTHS,
} from '../message.ts';
import { checkMarkable } from '../picture-size.ts';
import { definePixelWatermark } from '../pixel-watermark.ts';
import { folded } from '../reading/message-reading.ts';
import { logitTest, REFERENCE_FILE } from './evidence.ts';
import { readLogits } from './reading.ts';
import { RIVAGAN_BITS, RivaGanNetworks } from '../../../networks/rivagan/networks.ts';

/** The package reads a 1 where the logit is above this. */
const PUBLISHED_THRESHOLD = 0.52;

/** The size of the pictures on which its p-value was calibrated. */
const EXCERPT_SIDE = 256;

/** A short message is repeated. Zeros would make it lopsided, which RivaGAN carries badly. */
function filledBits(settings: MessageSettings): string {
  const bits = messageBits(settings);
  return bits.padEnd(RIVAGAN_BITS, bits);
}

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Nearly every byte changes by +2 or −3, so without dither the PSNR would move in steps of several dB. */
function scaleChange(image: RgbImage, marked: RgbImage, strength = 1): RgbImage {
  if (strength === 1) return marked;
  const data = image.data.map((byte, i) => {
    const dither = (i * GOLDEN_RATIO) % 1;
    return clamp(byte + Math.floor(strength * (marked.data[i] - byte) + dither), 0, 255);
  });
  return { ...image, data };
}

export const rivaGan = definePixelWatermark({
  name: 'RivaGAN',
  title: 'RivaGAN',
  summary: 'A trained network hides 32 bits in the textures of a picture, and another reads them.',
  citation:
    'Zhang, Xu, Cuesta-Infante and Veeramachaneni, Robust Invisible Video Watermarking with Attention, arXiv:1909.01285',
  parameters: messageParameters(
    RIVAGAN_BITS,
    'One of fewer than 32 bits is repeated to fill them.',
    "the encoder's change to the picture",
  ),
  alternatives: MESSAGE_ALTERNATIVES,
  bitsOf: filledBits,
  messages: MESSAGES,
  strengths: STRENGTHS,
  freshKey: randomMessage,
  async create(settings, { platform }) {
    const networks = await RivaGanNetworks.open(platform);
    const reference = await requireFile(platform.bundled('rivagan'), REFERENCE_FILE);
    const rows = await reference.bytes();
    const own = filledBits(settings);
    const ownTest = logitTest(own, rows);
    // The networks are convolutional, so the place of a part does not matter.
    const examine: Examiner['examine'] = async ({ image }, onProgress) => {
      const logits = await networks.decode(image, onProgress);
      const bits = Array.from(logits, (logit) => (logit > PUBLISHED_THRESHOLD ? 1 : 0)).join('');
      const read = readLogits(logits);
      return {
        detect(written = own) {
          const logPOf = written === own ? ownTest : logitTest(written, rows);
          return toDetection({ bits, logP: logPOf(logits), kind: 'calibrated' }, written, settings);
        },
        softBits: () => read,
        readBlind: (bytes) => (bytes ? { ...read, ...folded(read, 8 * bytes) } : read),
      };
    };
    return {
      weights: hashOf([networks.identity, await reference.digest()]),
      async embed(image, onProgress, _seed, written = own) {
        checkMarkable(image);
        return scaleChange(
          image,
          await networks.encode(image, written, onProgress),
          settings.strength,
        );
      },
      detect: async (image, onProgress, written) =>
        (await examine(wholeOf(image), onProgress)).detect(written),
      examiner: {
        ...examinerSettings(settings),
        bits: own,
        capacity: RIVAGAN_BITS / 8,
        excerptSide: EXCERPT_SIDE,
        examine,
      },
      release: () => networks.release(),
    };
  },
});
