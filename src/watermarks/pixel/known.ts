import { PictureError } from '../../core/errors.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { logPOfBlocks } from './block-evidence.ts';
import { BLOCK, countBlocks, decodeBits, readCarriers } from './blocks.ts';
import { largestEntry } from './carriers.ts';
import type { ChannelOrder, ChromaForm, Reader } from './chroma.ts';
import { toDetection, type PixelVerdict } from './detection.ts';
import { textToBits } from './message.ts';

export type Producer = 'SD1' | 'SD2' | 'SDXL' | 'FLUX';

export interface KnownDetection extends PixelVerdict {
  /** The producer whose mark was found. Each of the other fields describes the best trial. */
  found: Producer | null;
  candidate: Producer;
  reader: Reader;
  channel_order: ChannelOrder;
  /** The number of trials for which the p-value is corrected. */
  trials: number;
}

/** What each producer writes with DwtDct. FLUX's code drops the two leading zeros of its 48 bits. */
export const KNOWN_MARKS: readonly { producer: Producer; bits: string }[] = [
  { producer: 'SD1', bits: textToBits('StableDiffusionV1') },
  { producer: 'SD2', bits: textToBits('SDV2') },
  { producer: 'SDXL', bits: (0xb3ec907bb19e).toString(2) },
  { producer: 'FLUX', bits: (0x2afe879cf52e).toString(2) },
];

/** Strict, because this is asked of arbitrary pictures and a false alarm is an accusation. */
export const KNOWN_CUT_OFF = 1e-6;

const FORMS: readonly ChromaForm[] = [
  { reader: 'byte', order: 'BGR' },
  { reader: 'float', order: 'BGR' },
  { reader: 'byte', order: 'RGB' },
  { reader: 'float', order: 'RGB' },
];

/** Looks for the marks of Stable Diffusion and FLUX. Finding none does not show that a picture is real. */
export function detectKnown(image: RgbImage): KnownDetection {
  const room = countBlocks(image);
  const longest = Math.max(...KNOWN_MARKS.map(({ bits }) => bits.length));
  if (room < longest) {
    throw new PictureError(
      `${image.width}×${image.height} pixels has ${room} blocks of ${BLOCK}×${BLOCK}, but the ` +
        `known marks need up to ${longest}. Use the picture at its original size.`,
    );
  }
  const trials = FORMS.flatMap((form) => {
    const carriers = readCarriers(image, largestEntry, form);
    // The producers that mark floats round the result, so nothing is lost to truncation.
    const loss = form.reader === 'byte' ? largestEntry.truncationLoss : 0;
    return KNOWN_MARKS.map((mark) => ({
      ...mark,
      form,
      carriers,
      logP: logPOfBlocks(carriers, mark.bits, loss),
    }));
  });
  const best = trials.reduce((a, b) => (b.logP < a.logP ? b : a));
  const detection = toDetection(
    {
      bits: decodeBits(best.carriers, best.bits.length),
      logP: Math.min(0, best.logP + Math.log(trials.length)),
      kind: 'analytic',
    },
    best.bits,
    { bits: best.bits, detector_type: 'evidence', threshold_p_value: KNOWN_CUT_OFF },
  );
  return {
    found: detection.is_watermarked ? best.producer : null,
    ...detection,
    candidate: best.producer,
    reader: best.form.reader,
    channel_order: best.form.order,
    trials: trials.length,
  };
}
