import { z } from 'zod';
import { InputError, quote, suggest } from '../errors.ts';

/** Builders for settings that validate themselves and say what they expect. */

function expecting(what: string): { error: (issue: { input?: unknown }) => string } {
  return {
    error: ({ input }) =>
      input === undefined ? `is missing. Give ${what}.` : `must be ${what}, not ${quote(input)}.`,
  };
}

export function number(min: number, max: number, description: string): z.ZodNumber {
  const message = expecting(`a number from ${min} to ${max}`);
  return z.number(message).min(min, message).max(max, message).describe(description);
}

export function integer(min: number, max: number, description: string): z.ZodNumber {
  const message = expecting(`a whole number from ${min} to ${max}`);
  return z.number(message).int(message).min(min, message).max(max, message).describe(description);
}

export function seed(description: string): z.ZodNumber {
  return integer(0, Number.MAX_SAFE_INTEGER, description);
}

export function flag(description: string): z.ZodBoolean {
  return z.boolean(expecting('true or false')).describe(description);
}

export function text(maxLength: number, description: string): z.ZodString {
  const message = expecting(`text of up to ${maxLength} characters`);
  return z.string(message).max(maxLength, message).describe(description);
}

export function choice<const T extends string>(
  values: readonly T[],
  description: string,
): z.ZodEnum<{ [K in T]: K }> {
  const error = ({ input }: { input?: unknown }): string =>
    `cannot be ${quote(input)}. ${suggest(String(input), values)}`;
  return z.enum(values, { error }).describe(description);
}

export function list<T extends z.ZodType>(item: T, min: number, max: number): z.ZodArray<T> {
  const message = expecting(`a list of ${min} to ${max} items`);
  return z.array(item, message).min(min, message).max(max, message);
}

/** What a watermark or an attack is called in results. */
export const label = text(80, 'Name in results.').regex(/\S/, 'is empty. Give it a name.');

/** An object with any keys, to be checked later by the method that it names. */
export const anyObject = z.record(z.string(), z.unknown(), expecting('an object in braces'));

/** An object that refuses unknown keys and offers the nearest known one. */
export function fields<S extends z.ZodRawShape>(shape: S): z.ZodObject<S, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `has an unknown key ${quote(issue.keys[0])}. ${suggest(issue.keys[0], Object.keys(shape))}`
        : expecting('an object in braces').error(issue),
  });
}

/** The path of `key` inside the value at `path`, as JavaScript would write it. */
export function pathTo(path: string, key: PropertyKey): string {
  if (typeof key === 'string' && /^[a-z_]\w*$/i.test(key)) return path ? `${path}.${key}` : key;
  return `${path}[${quote(key)}]`;
}

/** Forms and converters write numbers in quotes. If an issue is about such a field, this mends a copy. */
function withNumberForText(value: unknown, issue: z.core.$ZodIssue): unknown {
  if (issue.code === 'invalid_union') {
    const inner = issue.errors
      .flat()
      .map((each) => ({ ...each, path: [...issue.path, ...each.path] }));
    return inner.reduce(withNumberForText, value);
  }
  const wantsNumber =
    (issue.code === 'invalid_type' && issue.expected === 'number') ||
    (issue.code === 'invalid_value' && typeof issue.values[0] === 'number');
  if (!wantsNumber || issue.path.length === 0) return value;
  const mend = (item: unknown, [key, ...deeper]: PropertyKey[]): unknown => {
    if (key === undefined)
      return typeof item === 'string' && /^-?\d{1,15}(\.\d+)?(e-?\d+)?$/.test(item)
        ? Number(item)
        : item;
    const given = (item as Record<PropertyKey, unknown> | undefined)?.[key];
    const mended = mend(given, deeper);
    if (Object.is(mended, given)) return item;
    return Array.isArray(item)
      ? item.with(Number(key), mended)
      : { ...(item as object), [key]: mended };
  };
  return mend(value, issue.path);
}

/** Checks `value`, which stands at `path` in the user's input, and fills in defaults. */
export function validate<S extends z.ZodType>(
  schema: S,
  value: unknown,
  path: string,
): z.output<S> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { issues } = result.error;
  const unquoted = issues.reduce(withNumberForText, value);
  if (unquoted !== value) return validate(schema, unquoted, path);
  // A misspelt key also makes the right one go missing; the misspelling is the better clue.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  throw new InputError(`${issue.path.reduce(pathTo, path) || 'the top level'} ${issue.message}`);
}
