/** Looks for TrustMark without knowing its payload, beside the other known marks. */

import { formatList, formatPValue } from '../../../core/formats/display.ts';
import { logBestOf } from '../../../core/math/log-tails.ts';
import type { RgbImage } from '../../../core/media/image.ts';
import { isClip, type Media } from '../../../core/media/media.ts';
import type { OnProgress } from '../../../core/progress.ts';
import { mapSeries } from '../../../core/queue.ts';
import { TRUSTMARK_CAVEAT } from '../../../networks/helpers/catalogue.ts';
import { pValueOf } from '../../verdicts.ts';
import { eachFrame } from '../clips/frame-by-frame.ts';
import { joinLogPValues, P_VALUE_RULE } from '../clips/join-p-values.ts';
import { onGrey, type PicturePart } from '../examiner.ts';
import { KNOWN_CUT_OFF, type KnownDetection } from '../known.ts';
import { NOT_CHECKED } from '../known-advice.ts';
import { Search, type SearchOptions } from '../search/search.ts';
import { findPayload, type FoundPayload } from './evidence.ts';
import type { TrustMarkModel } from './model.ts';
import { CODE_BITS, SCHEMAS, textOf } from './payload.ts';
import { provenanceOf } from './trustmark.ts';

/** Below this a payload is worth a mention, although it is not called a mark. */
const WORTH_MENTION = 0.001;

/** The DWT marks and TrustMark share the false alarms evenly. */
const FAMILIES = 2;

interface Sighting {
  model: TrustMarkModel;
  /** The clearest payload, if any word could be corrected. */
  found?: FoundPayload;
  /** Corrected for the schemas and the forms of the picture. */
  logP: number;
  forms: number;
  undone?: string;
  /** For a clip: the p-value of each frame. */
  frameLogPs?: number[];
}

async function lookInPicture(
  model: TrustMarkModel,
  image: RgbImage,
  options: SearchOptions,
  onProgress: OnProgress,
): Promise<Sighting> {
  const examine = async (part: PicturePart): Promise<Pick<Sighting, 'found'>> => ({
    found: findPayload(await model.read(onGrey(part))),
  });
  const search = await Search.open(image, { examine, excerptSide: Infinity }, options, onProgress);
  const { seen, logP, undone } = await search.ask({
    cutOff: WORTH_MENTION,
    logP: ({ found }) => found?.logP ?? 0,
    rank: ({ found }) => (found && found.logP < Math.log(KNOWN_CUT_OFF) ? 0 : 1),
  });
  return { model, ...seen, logP, forms: search.count, undone };
}

const clearest = (sightings: readonly Sighting[]): Sighting =>
  sightings.reduce((a, b) => (b.logP < a.logP ? b : a));

async function lookIn(
  model: TrustMarkModel,
  media: Media,
  options: SearchOptions,
  onProgress: OnProgress,
): Promise<Sighting> {
  if (!isClip(media)) return lookInPicture(model, media, options, onProgress);
  const frames = await eachFrame(media, onProgress, (frame, report) =>
    lookInPicture(model, frame, { search: false }, report),
  );
  const frameLogPs = frames.map(({ logP }) => logP);
  return { ...clearest(frames), logP: joinLogPValues(frameLogPs), frameLogPs };
}

const passes = (logP: number): boolean => logP < Math.log(KNOWN_CUT_OFF);
const scoreOf = (logP: number): number => Math.abs(logP / Math.LN10);

/** The other marks' verdict, with its p-value corrected for TrustMark's trials. */
function sharingAlarms(others: KnownDetection): KnownDetection {
  const logP = logBestOf(FAMILIES, others.log10_p * Math.LN10);
  const is_watermarked = others.is_watermarked && passes(logP);
  return {
    ...others,
    ...pValueOf(logP),
    // A clip's score is the mean of its frames', and no p-value.
    ...(!('frame_scores' in others) && { score: scoreOf(logP) }),
    is_watermarked,
    found: is_watermarked ? others.found : null,
  };
}

/** `tries` corrects the sighting's p-values for the variants and the other marks. */
function verdictOn(
  { model, logP: own, undone, frameLogPs }: Sighting,
  { payload, schema, errors }: FoundPayload,
  tries: number,
  others: KnownDetection,
): KnownDetection {
  const logP = logBestOf(tries, own);
  const frames = frameLogPs?.map((each) => logBestOf(tries, each));
  const message = textOf(payload);
  const { departure } = model;
  return {
    found: 'TrustMark',
    is_watermarked: true,
    score: scoreOf(logP),
    score_name: others.score_name,
    ...pValueOf(logP),
    p_value_kind: 'analytic',
    rule: others.rule,
    bit_acc: 1 - errors / CODE_BITS,
    bits: payload,
    candidate: 'TrustMark',
    reader: 'byte',
    channel_order: 'RGB',
    trials: others.trials,
    ...(others.found && { also_found: others.found }),
    payload,
    ...(message && { message }),
    ...{ schema, errors_corrected: errors, ...provenanceOf(model) },
    ...(departure && { departure }),
    ...(undone && { undone }),
    ...(frames && {
      frame_rule: `the payload of the clearest frame; the p-value is ${P_VALUE_RULE}`,
      frame_scores: frames.map(scoreOf),
      frames_detected: frames.filter(passes).length / frames.length,
    }),
  };
}

function mention({ model }: Sighting, { schema, payload }: FoundPayload, logP: number): string {
  return (
    `TrustMark ${model.variant} reads the payload ${textOf(payload) ?? payload} under schema ${schema}, with a p-value of ` +
    `${formatPValue(Math.exp(logP))}. That is too weak to count here. If you expect that payload, look for it with TrustMark.`
  );
}

/** Adds TrustMark to what was found of the `others`. With no `models`, their numbers stay as they are. */
export async function withTrustMark(
  others: KnownDetection,
  models: readonly TrustMarkModel[],
  media: Media,
  options: SearchOptions = {},
  onProgress?: OnProgress,
): Promise<KnownDetection> {
  if (models.length === 0) return { ...others, trustmark: NOT_CHECKED };
  const sightings = await mapSeries(models, (model, index) =>
    lookIn(model, media, options, (share) => onProgress?.((index + share) / models.length)),
  );
  const best = clearest(sightings);
  const tries = FAMILIES * models.length;
  const logP = logBestOf(tries, best.logP);
  const trials = others.trials + models.length * SCHEMAS.length * best.forms;
  const shared = { ...sharingAlarms(others), trials };
  const checked = {
    trustmark: `checked: ${formatList(models.map(({ variant }) => variant))}`,
    caveat: TRUSTMARK_CAVEAT,
  };
  if (best.found && passes(logP))
    return { ...verdictOn(best, best.found, tries, shared), ...checked };
  const isWorthMention = best.found && logP < Math.log(WORTH_MENTION);
  const warning = [shared.warning, best.found && isWorthMention && mention(best, best.found, logP)]
    .filter(Boolean)
    .join(' ');
  const weights_used = formatList(models.map(({ weightsUsed }) => weightsUsed));
  return { ...shared, ...checked, weights_used, ...(warning && { warning }) };
}
