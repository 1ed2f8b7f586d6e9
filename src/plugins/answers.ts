/** Checks what a plugin's functions return, so that a mistake never becomes a score. */

import { PluginError, quote } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import type { RgbImage } from '../core/media/image.ts';
import { mostFrames } from '../core/media/media.ts';
import { formatSize, type ImageSize, isSameSize } from '../core/pixels/fit.ts';
import { judge } from '../watermarks/verdicts.ts';
import type { Detection } from '../watermarks/watermark.ts';

/** The cut-off for a detector that gives a p-value and no verdict. */
const CUT_OFF = 0.01;

/** Columns of `scores.csv`, and fields that reports read with a meaning of their own. */
const RESERVED = new Set([
  ...['watermark', 'attack', 'sample', 'marked', 'prompt', 'file', 'untouched', 'error'],
  ...['attack_tool', 'identified', 'choices', 'fit', 'p_value_kind', 'log10_p'],
]);
const TEXTS = ['score_name', 'rule', 'warning', 'substitute'];

function refuse(problem: string): never {
  throw new PluginError(`returned ${problem}`);
}

const isSide = (side: unknown): side is number =>
  Number.isInteger(side) && (side as number) > 0 && (side as number) <= LIMITS.imageSide;

/** With a `size`, the picture must have it. */
export function checkedImage(value: unknown, size?: ImageSize): RgbImage {
  const { width, height, data } = Object(value) as Record<string, unknown>;
  if (!isSide(width) || !isSide(height) || width * height > LIMITS.imagePixels)
    refuse(
      `no picture of 1 to ${LIMITS.imageSide} pixels a side and up to ${LIMITS.imagePixels / 1e6} megapixels. Return { width, height, data }.`,
    );
  if (!(data instanceof Uint8Array || data instanceof Uint8ClampedArray))
    refuse('a picture whose data is not bytes. Use a Uint8ClampedArray or a Uint8Array.');
  if (data.length !== width * height * 3)
    refuse(
      `${data.length} bytes for a picture of ${width}×${height}, which has ${width * height * 3}. Give red, green and blue for each pixel.`,
    );
  if (size && !isSameSize({ width, height }, size))
    refuse(
      `a picture of the wrong shape: ${width}×${height} for one of ${formatSize(size)}. Keep its size.`,
    );
  return { width, height, data: new Uint8Array(data.buffer, data.byteOffset, data.length) };
}

/** A list of pictures of one size. With `like`, they must have its count and size. */
export function checkedFrames(value: unknown, like?: ImageSize & { count: number }): RgbImage[] {
  if (!Array.isArray(value) || value.length === 0) refuse('no clip. Return a list of pictures.');
  if (like && value.length !== like.count)
    refuse(`${value.length} frames for a clip of ${like.count}. Keep its length.`);
  const size = like ?? checkedImage(value[0]);
  const most = mostFrames(size.width, size.height);
  if (value.length > most)
    refuse(`${value.length} frames, but a clip of ${formatSize(size)} is limited to ${most}.`);
  return value.map((frame) => checkedImage(frame, size));
}

export function checkedNoise(value: unknown, length: number): Float32Array {
  const isList = Array.isArray(value) || value instanceof Float64Array;
  const noise = isList ? Float32Array.from(value as ArrayLike<number>) : value;
  if (!(noise instanceof Float32Array)) refuse('no noise. Return a Float32Array.');
  if (noise.length !== length) refuse(`${noise.length} values for noise of ${length}.`);
  if (!noise.every(Number.isFinite)) refuse('noise with NaN or infinity in it.');
  return noise;
}

function checkedStatistic(name: string, value: unknown): Detection[string] {
  if (RESERVED.has(name)) refuse(`${quote(name)}, a name that Tidemark uses. Rename it.`);
  if (TEXTS.includes(name) && typeof value !== 'string') refuse(`${name} that is not text.`);
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  const isList = Array.isArray(value) || ArrayBuffer.isView(value);
  const numbers = isList ? Array.from(value as ArrayLike<unknown>) : [value];
  if (!numbers.every((each) => typeof each === 'number' || typeof each === 'boolean'))
    refuse(`${quote(name)}, which is not a number, a text, a boolean or a list of numbers.`);
  const bad = numbers.map(Number).find((each) => !Number.isFinite(each));
  if (bad !== undefined) refuse(`${bad} as ${quote(name)}. Return a finite number.`);
  return isList ? numbers.map(Number) : (value as number);
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !ArrayBuffer.isView(value);

/** What Tidemark works out from a decoder's bits. */
const DERIVED = [
  'score',
  'score_name',
  'p_value',
  'is_watermarked',
  'rule',
  'bit_acc',
  'message_bits',
];

const PROBABILITIES =
  "The decoder's values all lie between 0 and 1. If they are probabilities, subtract 0.5: any value above 0 is read as 1.";

function numbersOf(value: unknown): unknown[] {
  if (typeof value === 'string' && /^[01]+$/.test(value)) return Array.from(value, Number);
  const isList = Array.isArray(value) || ArrayBuffer.isView(value);
  return isList ? Array.from(value as ArrayLike<unknown>).flat(Infinity) : [value];
}

/** Bits or logits, alone or under one of those names beside the plugin's own statistics. */
export function checkedBits(value: unknown, length: number): { bits: string } & Partial<Detection> {
  const { bits, logits, ...own } = isRecord(value) ? value : { bits: value };
  const given = numbersOf(bits ?? logits);
  if (!given.every((each) => typeof each === 'number' || typeof each === 'boolean'))
    refuse(
      `${quote(value)}. Return a list of bits or logits, alone or under the name "bits" or "logits".`,
    );
  const values = given.map(Number);
  if (values.length !== length)
    refuse(`${values.length} values, but message_length is ${length}. Return one for each bit.`);
  if (values.some(Number.isNaN)) refuse('NaN for a bit. Return bits or logits.');
  const statistics = Object.entries(own)
    .filter(([, each]) => each !== undefined && each !== null)
    .map(([name, each]) => {
      if (DERIVED.includes(name)) refuse(`${quote(name)}, which Tidemark works out. Rename it.`);
      return [name, checkedStatistic(name, each)] as const;
    });
  const mayBeProbabilities =
    length >= 8 &&
    values.every((each) => each >= 0 && each <= 1) &&
    !values.every(Number.isInteger);
  return {
    bits: values.map((each) => Number(each > 0)).join(''),
    ...(mayBeProbabilities && { warning: PROBABILITIES }),
    ...Object.fromEntries(statistics),
  };
}

/** The logits in an answer that has passed {@link checkedBits}. Undefined if it has only bits, or infinities. */
export function logitsOf(value: unknown): Float64Array | undefined {
  const { bits, logits } = isRecord(value) ? value : { bits: value, logits: undefined };
  const values = Float64Array.from(numbersOf(logits ?? bits), Number);
  return new Set(values).size > 2 && values.every(Number.isFinite) ? values : undefined;
}

/** Infinity is a value, as for the PSNR of equal pictures. */
export function checkedMeasure(value: unknown): number {
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  return refuse(`${quote(value)}. Return one number.`);
}

/** The result lacks `p_value` and `is_watermarked` if the plugin gives neither. */
export function checkedDetection(value: unknown): Detection {
  const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
  const given = Object.entries(isObject ? value : { score: value });
  const { score, p_value, is_watermarked, ...own } = Object.fromEntries(
    given.filter(([, each]) => each !== undefined && each !== null),
  ) as Record<string, unknown>;
  if (typeof score !== 'number')
    refuse(
      `${quote(score)} as its score. Return a number that is higher for marked pictures, alone or under the name "score".`,
    );
  if (!Number.isFinite(score)) refuse(`${score} as its score. Return a finite number.`);
  const isChance = typeof p_value === 'number' && p_value >= 0 && p_value <= 1;
  if (p_value !== undefined && !isChance)
    refuse(`${quote(p_value)} as p_value. Return a number from 0 to 1, or leave it out.`);
  if (![undefined, true, false, 0, 1].includes(is_watermarked as boolean))
    refuse(`${quote(is_watermarked)} as is_watermarked. Return a boolean, or leave it out.`);
  const statistics = Object.entries(own).map(([name, each]) => [
    name,
    checkedStatistic(name, each),
  ]);
  return {
    score,
    ...(isChance && { p_value, p_value_kind: 'plugin' }),
    ...Object.fromEntries(statistics),
    ...(is_watermarked === undefined
      ? isChance && judge('p', p_value, '<', CUT_OFF)
      : { is_watermarked: Boolean(is_watermarked) }),
  } as Detection;
}
