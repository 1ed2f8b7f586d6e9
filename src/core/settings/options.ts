import { InputError, quote, suggest } from '../errors.ts';

/** Refuses a key of `options` that is not in `valid`, and offers the nearest one that is. */
export function checkOptionNames(owner: string, options: unknown, valid: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new InputError(`${owner} takes its options in braces, not ${quote(options)}.`);
  const unknown = Object.keys(options).find((name) => !valid.includes(name));
  if (unknown === undefined) return;
  // Dropping a final s lets the suggestion for "editors" be "media_editor_list".
  const remedy = suggest(unknown.replace(/s$/, ''), valid);
  throw new InputError(`${owner} has no option ${quote(unknown)}. ${remedy}`);
}
