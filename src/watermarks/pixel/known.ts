import { PictureError } from '../../core/errors.ts';
import { logBestOf } from '../../core/math/log-tails.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { OnProgress } from '../../core/progress.ts';
import { logPOfVotes } from './block-evidence.ts';
import { BLOCK, type BlockVotes, countBlocks, decodeBits, readPart } from './blocks.ts';
import { largestEntry } from './carriers.ts';
import type { ChannelOrder, ChromaForm, Reader } from './chroma.ts';
import { toDetection, type PixelVerdict } from './detection.ts';
import { type PicturePart, wholeOf } from './examiner.ts';
import { bitsToText, countMatches, textToBits } from './message.ts';
import { votesOf } from './reading/block-votes.ts';
import { softBits } from './reading/levels.ts';
import { isText } from './reading/message-reading.ts';
import { isRival } from './reading/other-message.ts';
import { withOtherMessage } from './search/find-mark.ts';
import { Search, type SearchOptions } from './search/search.ts';

export type Producer = 'SD1' | 'SD2' | 'SDXL' | 'FLUX' | 'InvokeAI';

export interface KnownDetection extends PixelVerdict {
  /** The producer whose mark was found. Each of the other fields describes the best trial. */
  found: Producer | 'TrustMark' | null;
  candidate: Producer | 'TrustMark';
  reader: Reader;
  channel_order: ChannelOrder;
  /** The number of trials for which the p-value is corrected. */
  trials: number;
  /** If a mark was found: the share of its bits that the soft votes read rightly. */
  soft_bit_acc?: number;
  /** What they read, if the mark is a text. */
  message?: string;
  /** A message that is like a known one, but firmly not it. */
  other_message?: string;
  /** What had been done to the picture, and was undone to find the mark. */
  undone?: string;
  warning?: string;
  /** From the command line and the page: "not checked", or the variants of TrustMark that were. */
  trustmark?: string;
  /** If TrustMark was checked: on which files, and what is untested. */
  weights_used?: string;
  caveat?: string;
  /** If TrustMark was found: its corrected bits, and any other mark that was found too. */
  payload?: string;
  also_found?: KnownDetection['found'];
}

/** What each producer writes with DwtDct. FLUX's code drops the two leading zeros of its 48 bits. */
export const KNOWN_MARKS: readonly { producer: Producer; bits: string }[] = [
  { producer: 'SD1', bits: textToBits('StableDiffusionV1') },
  { producer: 'SD2', bits: textToBits('SDV2') },
  { producer: 'SDXL', bits: (0xb3ec907bb19e).toString(2) },
  { producer: 'FLUX', bits: (0x2afe879cf52e).toString(2) },
  { producer: 'InvokeAI', bits: textToBits('InvokeAI') },
];

/** Strict, because this is asked of arbitrary pictures and a false alarm is an accusation. */
export const KNOWN_CUT_OFF = 1e-6;

const FORMS: readonly ChromaForm[] = [
  { reader: 'byte', order: 'BGR' },
  { reader: 'float', order: 'BGR' },
  { reader: 'byte', order: 'RGB' },
  { reader: 'float', order: 'RGB' },
];

const TRIALS = FORMS.length * KNOWN_MARKS.length;

/** Smaller than that of one message, since each form is read four times. */
const EXCERPT_SIDE = 768;

interface KnownTrial {
  producer: Producer;
  bits: string;
  form: ChromaForm;
  blocks: BlockVotes;
  /** Corrected for the other marks and readers. */
  logP: number;
}

function checkRoom(image: RgbImage): void {
  const room = countBlocks(image);
  const longest = Math.max(...KNOWN_MARKS.map(({ bits }) => bits.length));
  if (room >= longest) return;
  throw new PictureError(
    `${image.width}×${image.height} pixels has ${room} blocks of ${BLOCK}×${BLOCK}, but the ` +
      `known marks need up to ${longest}. Use the picture at its original size.`,
  );
}

function trialsWith(part: PicturePart, form: ChromaForm): KnownTrial[] {
  // The producers that mark floats round the result, so nothing is lost to truncation.
  const truncationLoss = form.reader === 'byte' ? largestEntry.truncationLoss : 0;
  const blocks = readPart(part, { ...largestEntry, truncationLoss }, form);
  return KNOWN_MARKS.map((mark) => {
    const logP = blocks.values.length < mark.bits.length ? 0 : logPOfVotes(blocks, mark.bits);
    return { ...mark, form, blocks, logP };
  });
}

function bestOf(trials: KnownTrial[]): KnownTrial {
  const best = trials.reduce((a, b) => (b.logP < a.logP ? b : a));
  return { ...best, logP: logBestOf(TRIALS, best.logP) };
}

function verdictOn({ producer, bits, form, blocks, logP }: KnownTrial): KnownDetection {
  const finding = { bits: decodeBits(blocks.carriers, bits.length, blocks.layout), logP };
  const detection = toDetection({ ...finding, kind: 'analytic' }, bits, {
    bits,
    detector_type: 'evidence',
    threshold_p_value: KNOWN_CUT_OFF,
  });
  const verdict = {
    found: detection.is_watermarked ? producer : null,
    ...detection,
    candidate: producer,
    reader: form.reader,
    channel_order: form.order,
    trials: TRIALS,
  };
  const read = detection.is_watermarked && softBits(votesOf(blocks)(bits.length));
  if (!read) return verdict;
  if (isRival(read, bits)) return { ...withOtherMessage(verdict, read.bits), found: null };
  return {
    ...verdict,
    soft_bit_acc: countMatches(read.bits, bits) / bits.length,
    ...(isText(bits) && { message: bitsToText(read.bits) }),
  };
}

/** Looks for the marks of Stable Diffusion, FLUX and InvokeAI. Finding none does not show that a picture is real. */
export function detectKnown(image: RgbImage): KnownDetection {
  checkRoom(image);
  return verdictOn(bestOf(FORMS.flatMap((form) => trialsWith(wholeOf(image), form))));
}

/** {@link detectKnown} that also undoes borders, turns and mirrors, and with an `original` scaling and cropping. */
export async function searchKnown(
  image: RgbImage,
  options: SearchOptions = {},
  onProgress?: OnProgress,
): Promise<KnownDetection> {
  if (!options.original) checkRoom(image);
  const examine = async (part: PicturePart, report?: OnProgress): Promise<KnownTrial> => {
    const trials: KnownTrial[] = [];
    for (const [index, form] of FORMS.entries()) {
      await report?.(index / FORMS.length);
      trials.push(...trialsWith(part, form));
    }
    return bestOf(trials);
  };
  const decoder = { examine, excerptSide: EXCERPT_SIDE };
  const search = await Search.open(image, decoder, options, onProgress);
  const { seen, logP, undone } = await search.ask({
    cutOff: KNOWN_CUT_OFF,
    logP: (trial) => trial.logP,
    rank: (trial) => (verdictOn(trial).soft_bit_acc === 1 ? 0 : 1),
  });
  return {
    ...verdictOn({ ...seen, logP }),
    trials: TRIALS * search.count,
    ...(undone && { undone }),
    ...(search.warning && { warning: search.warning }),
  };
}
