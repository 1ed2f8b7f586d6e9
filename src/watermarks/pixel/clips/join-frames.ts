/** One detection of a clip from those of its frames, which are not independent. */

import { mean } from '../../../core/math/numbers.ts';
import { indexOfMax } from '../../../core/math/tensor.ts';
import { judge, pValueOf, type RuleVerdict } from '../../verdicts.ts';
import type { Detection } from '../../watermark.ts';
import { bitsToText, countMatches, textToBits } from '../message.ts';
import type { WrittenMessage } from '../pixel-watermark.ts';
import { joinLogPValues, P_VALUE_RULE } from './join-p-values.ts';

/** Undefined for a method that writes no bits. */
export function writtenMessage(bits: string, text: unknown): WrittenMessage | undefined {
  if (!bits) return undefined;
  return { bits, textBits: typeof text === 'string' ? textToBits(text).length : undefined };
}

type Details = Record<string, Detection[string]>;

const SCORE_RULES = {
  mean: "the mean of the frames' scores",
  vote: 'the bit accuracy of a majority vote of the frames on each bit',
};
/** A rule that can be put to the clip's own statistics. */
const CUT_OFF_RULE = /^(p|bit accuracy) ([<≤>≥]) (\d[\d.e+-]*)$/;
/** Numbers that name something, and so have no mean. */
const LABELS = ['identity', 'message_bits', 'trials'];
const IS_P_VALUE = /(^|_)p(_value)?$/;

/** Of equally common values, the earliest. */
export function commonest<T>(values: readonly T[]): T {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts.keys()][indexOfMax([...counts.values()])];
}

/** A list has no one value for the clip, and a mean of p-values is no p-value. Both are left out. */
function joinDetails(frames: readonly Detection[]): Details {
  const names = new Set(frames.flatMap((frame) => Object.keys(frame)));
  const entries = [...names].flatMap((name) => {
    const values = frames.map((frame) => frame[name]).filter((value) => value !== undefined);
    if (values.length === 0 || IS_P_VALUE.test(name) || values.some(Array.isArray)) return [];
    const isQuantity = values.every((value) => typeof value === 'number') && !LABELS.includes(name);
    const value = commonest(values);
    const varies = values.some((each) => each !== value);
    return [[name, isQuantity && varies ? mean(values as number[]) : value] as const];
  });
  return Object.fromEntries(entries);
}

/** A tie goes to the first frame, whatever was written, so that a random message still matches by chance alone. */
function votedMessage(frames: readonly Detection[], written?: WrittenMessage): Details | undefined {
  const read = frames.flatMap(({ bits }) => (typeof bits === 'string' ? bits : []));
  const length = written?.bits.length;
  if (!written || read.length < frames.length || read.some((bits) => bits.length !== length))
    return undefined;
  const bits = Array.from(written.bits, (_, i) => commonest(read.map((each) => each[i]))).join('');
  const hasText = written.textBits !== undefined && 'message' in frames[0];
  return {
    bits,
    bit_acc: countMatches(bits, written.bits) / bits.length,
    ...(hasText && { message: bitsToText(bits.slice(0, written.textBits)) }),
  };
}

function logPOf({ p_value, log10_p }: Detection): number {
  return log10_p === undefined ? Math.log(p_value) : log10_p * Math.LN10;
}

function verdictOf(frames: readonly Detection[], clip: Partial<Detection>): RuleVerdict {
  const rule = clip.rule ?? "the method's own rule";
  const [, statistic, relation, cutOff] = CUT_OFF_RULE.exec(rule) ?? [];
  const value = statistic === 'p' ? clip.p_value : statistic && clip.bit_acc;
  if (typeof value === 'number')
    return { ...judge(statistic, value, relation as '<', Number(cutOff)), rule };
  const detected = frames.filter(({ is_watermarked }) => is_watermarked).length;
  return {
    is_watermarked: 2 * detected > frames.length,
    rule: `${rule} holds in more than half of the frames`,
  };
}

/** A plugin's frames may lack a p-value or a verdict, and the clip then does too. */
export function joinFrames(frames: readonly Detection[], written?: WrittenMessage): Detection {
  const allHave = (name: string): boolean => frames.every((frame) => frame[name] !== undefined);
  const { is_watermarked: _verdict, p_value_kind, ...details } = joinDetails(frames);
  const voted = votedMessage(frames, written);
  const scoresBits = voted && details.score_name === 'bit accuracy';
  const hasPValue = allHave('p_value');
  const clip = {
    score: details.score,
    ...(hasPValue && pValueOf(joinLogPValues(frames.map(logPOf)))),
    ...(hasPValue && p_value_kind !== undefined && { p_value_kind }),
    ...details,
    ...voted,
    ...(scoresBits && { score: voted.bit_acc }),
  } as Partial<Detection>;
  const verdict = allHave('is_watermarked') ? verdictOf(frames, clip) : undefined;
  const scoreRule = SCORE_RULES[scoresBits ? 'vote' : 'mean'];
  return {
    ...(verdict && { is_watermarked: verdict.is_watermarked }),
    ...clip,
    ...verdict,
    frame_rule: hasPValue ? `${scoreRule}; the p-value is ${P_VALUE_RULE}` : scoreRule,
    frame_scores: frames.map(({ score }) => score),
    ...(verdict && { frames_detected: mean(frames.map((frame) => Number(frame.is_watermarked))) }),
  } as Detection;
}
