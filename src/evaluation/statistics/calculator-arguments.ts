/** The ways in which MarkDiffusion's source and its guide call the success-rate calculators. */

import { InputError } from '../../core/errors.ts';
import { choice, list } from '../../core/settings/schema.ts';

const CLASSES = ['watermarked', 'unwatermarked'] as const;
const KEYS = [
  ...(['TPR', 'TNR', 'FPR', 'FNR', 'P', 'R', 'F1', 'ACC', 'AUC', 'FPR_ROC', 'TPR_ROC'] as const),
  ...(['tpr', 'tnr', 'fpr', 'fnr', 'precision', 'recall', 'f1_score', 'accuracy', 'auc'] as const),
  'threshold',
] as const;

export type Label = (typeof CLASSES)[number] | (typeof KEYS)[number];

function isClass(label: Label): boolean {
  return CLASSES.some((name) => name === label);
}

/** MarkDiffusion's source takes result keys here, and its guide passes the class of each score. */
export const labels = list(choice([...KEYS, ...CLASSES], 'A result key or a class.'), 1, 1e9)
  .refine(
    (given) => given.every(isClass) || !given.some(isClass),
    'mixes result keys with classes. Give only keys, such as "TPR", or only the class of each score.',
  )
  .optional();

/** Joins positional arguments and a last object of options into one object. */
export function namedArguments(given: unknown[], names: string[]): Record<string, unknown> {
  const last = given.at(-1);
  const hasOptions = typeof last === 'object' && last !== null && !Array.isArray(last);
  const options: Record<string, unknown> = hasOptions ? { ...last } : {};
  (hasOptions ? given.slice(0, -1) : given).forEach((value, place) => {
    if (value === undefined) return;
    const name = names.at(place);
    if (name === undefined) {
      throw new InputError(
        `argument ${place + 1} has no meaning. Give ${names.join(', ')}, and any other option by name in braces.`,
      );
    }
    if (options[name] !== undefined)
      throw new InputError(`${name} is given both by position and by name. Give it once.`);
    options[name] = value;
  });
  return options;
}

/** Labels that name classes must agree with the two lists of scores. */
export function checkClasses(
  given: readonly Label[] | undefined,
  marked: number,
  unmarked: number,
): void {
  if (!given?.every(isClass)) return;
  const agree =
    given.length === marked + unmarked &&
    given.every((label, place) => (label === 'watermarked') === place < marked);
  if (agree) return;
  throw new InputError(
    `labels does not match the scores. Give "watermarked" ${marked} times and then "unwatermarked" ${unmarked} times, or leave labels out.`,
  );
}

/** If the labels are result keys, only they are listed and printed. The others can still be read. */
export function withListedKeys<T extends object>(rates: T, given: readonly Label[] | undefined): T {
  if (!given || given.every(isClass)) return rates;
  for (const key of Object.keys(rates))
    Object.defineProperty(rates, key, { enumerable: given.some((label) => label === key) });
  return rates;
}
