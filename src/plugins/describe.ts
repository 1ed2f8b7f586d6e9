/** Turns what a plugin's code says of itself into a checked record. */

import { z } from 'zod';
import { InputError, quote } from '../core/errors.ts';
import { formatList } from '../core/formats/display.ts';
import {
  PLUGIN_LISTS,
  type PluginKind,
  type PluginList,
  type PluginMethod,
  type PluginRecord,
  pluginSchema,
} from '../core/settings/plugin.ts';
import { list, validate } from '../core/settings/schema.ts';
import { MESSAGE_PARAMETERS } from './multibit.ts';
import { CLIP_FUNCTIONS, FUNCTIONS } from './plugin.ts';

const entrySchema = z.looseObject({ name: z.unknown().optional(), functions: z.array(z.string()) });
const listingSchema = z.object({
  WATERMARKS: list(entrySchema, 0, 128),
  ATTACKS: list(entrySchema, 0, 128),
  METRICS: list(entrySchema, 0, 128).default([]),
  MODELS: list(entrySchema, 0, 128).default([]),
});

export type PluginSource = Omit<PluginRecord, 'methods'>;

function kindOf(functions: string[], kinds: readonly PluginKind[], subject: string): PluginKind {
  const fitting = kinds.filter((kind) => FUNCTIONS[kind].every((name) => functions.includes(name)));
  if (fitting.length === 1) return fitting[0];
  const choices = (fitting.length > 1 ? fitting : kinds).map((kind) =>
    FUNCTIONS[kind].join(' and '),
  );
  const found = functions.length > 0 ? formatList(functions) : 'none of the functions';
  throw new InputError(
    fitting.length > 1
      ? `${subject} has ${found}, so it is of several kinds. Keep only ${choices.join(', or ')}.`
      : `${subject} has ${found}, but it needs ${choices.join(', or ')}.`,
  );
}

function takesClips(functions: string[], subject: string): boolean {
  const found = CLIP_FUNCTIONS.filter((name) => functions.includes(name));
  if (found.length !== 1) return found.length > 0;
  throw new InputError(
    `${subject} has ${found[0]} alone. Give it both ${CLIP_FUNCTIONS.join(' and ')}, or neither.`,
  );
}

function checkMultibit({ message_length, parameters }: PluginMethod, subject: string): void {
  if (message_length === undefined)
    throw new InputError(
      `${subject} has encode and decode, but no message_length. Give it the number of bits, such as 32.`,
    );
  const taken = parameters.find(({ name }) => MESSAGE_PARAMETERS.includes(name));
  if (taken)
    throw new InputError(
      `${subject} has a parameter ${quote(taken.name)}, which Tidemark gives every multi-bit watermark. Rename it.`,
    );
}

export function describePlugin(source: PluginSource, listing: unknown): PluginRecord {
  const lists = validate(listingSchema, listing, '');
  const methods = (Object.keys(PLUGIN_LISTS) as PluginList[]).flatMap((listName) =>
    lists[listName].map(({ functions, ...entry }, index) => {
      const place = `${listName}[${index}]`;
      if (typeof entry.name !== 'string')
        throw new InputError(`${place} has no name. Give it one, such as "MyMethod".`);
      const subject = `${place}, ${quote(entry.name)},`;
      const kind = kindOf(functions, PLUGIN_LISTS[listName], subject);
      const facts = { ...entry, kind, ...(takesClips(functions, subject) && { clips: true }) };
      const method = validate(pluginSchema.shape.methods.element, facts, place);
      if (kind === 'multibit') checkMultibit(method, subject);
      return method;
    }),
  );
  if (methods.length === 0)
    throw new InputError(
      'it lists no method. Put your objects in a list named WATERMARKS, ATTACKS, METRICS or MODELS, and in JavaScript export it.',
    );
  return { ...source, methods };
}
