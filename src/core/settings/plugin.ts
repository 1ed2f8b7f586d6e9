/** What is known of a plugin without its code. Runs record this, so that their reports open anywhere. */

import { z } from 'zod';
import { InputError, quote } from '../errors.ts';
import { choice, fields, flag, integer, list, text } from './schema.ts';

export const WATERMARK_KINDS = ['pixel', 'multibit', 'latent', 'generator'] as const;
export type PluginKind = (typeof WATERMARK_KINDS)[number] | 'attack' | 'metric' | 'model';

/** The lists that a plugin exports, and the kinds of method in each. */
export const PLUGIN_LISTS = {
  WATERMARKS: WATERMARK_KINDS,
  ATTACKS: ['attack'],
  METRICS: ['metric'],
  MODELS: ['model'],
} as const satisfies Record<string, readonly PluginKind[]>;
export type PluginList = keyof typeof PLUGIN_LISTS;

/** These stand beside a method's parameters in experiments and key files. */
const RESERVED = ['name', 'algorithm_name', 'label', 'version', 'fingerprint', 'plugin'];

const VALUES = { error: 'must be a finite number, true, false, text, null or a list of those.' };
const scalar = z.union([z.number(), z.boolean(), text(10_000, 'Text.'), z.null()]);
export const listValue = list(z.union([scalar, list(scalar, 0, 10_000)], VALUES), 0, 10_000);
export const parameterValue = z.union([scalar, listValue], VALUES);

export const parameterSchema = fields({
  name: text(80, 'Its name.')
    .regex(/^[\p{L}_][\p{L}\d_]*$/u, 'must be letters, digits and underscores.')
    .refine((name) => !RESERVED.includes(name), {
      error: ({ input }) => `cannot be ${quote(input)}, which Tidemark uses. Rename the parameter.`,
    }),
  default: parameterValue,
  integer: flag('Whether it takes only whole numbers.').optional(),
});

/** Sentences that every report repeats. */
export const notesSchema = list(text(2000, 'A sentence.'), 0, 32);

const methodSchema = fields({
  name: text(80, 'The name in experiments.').regex(
    /^[^\p{Cc}\s]([^\p{Cc}]*[^\p{Cc}\s])?$/u,
    'must be one line of text, with no space at either end.',
  ),
  kind: choice([...WATERMARK_KINDS, 'attack', 'metric', 'model'], 'What it is.'),
  citation: text(1000, 'The paper to cite.').optional(),
  score_name: text(200, 'A few words that name the score.').optional(),
  message_length: integer(1, 65_536, 'The bits that a multi-bit watermark carries.').optional(),
  clips: flag('Whether a multi-bit watermark takes a clip whole.').optional(),
  notes: notesSchema.optional(),
  unit: text(20, "A metric's unit.").optional(),
  higher_is_better: flag('Whether a higher value of a metric is the better one.').optional(),
  parameters: list(parameterSchema, 0, 64),
});

export const pluginSchema = fields({
  file: text(1000, "The file's name, without its folder."),
  sha256: text(64, 'Of that file.'),
  /** The SHA-256 of each other file that it uses, by its path from the plugin's folder. */
  files: z.record(z.string(), z.string()).default({}),
  /** The version of each installed package that it imports. */
  packages: z.record(z.string(), z.string()).default({}),
  methods: list(methodSchema, 1, 256),
});

export type PluginRecord = z.output<typeof pluginSchema>;
export type PluginMethod = z.output<typeof methodSchema>;

export function listOf({ kind }: Pick<PluginMethod, 'kind'>): PluginList {
  const names = Object.keys(PLUGIN_LISTS) as PluginList[];
  return names.find((name) => PLUGIN_LISTS[name].some((each) => each === kind)) as PluginList;
}

export function methodsIn({ methods }: PluginRecord, name: PluginList): PluginMethod[] {
  return methods.filter((method) => listOf(method) === name);
}

/** Data only ever names a plugin. The user decides whether it runs. */
export function missingPlugin(file: string, subject = 'this'): InputError {
  return new InputError(
    `${subject} needs the plugin ${quote(file)}, which is not loaded. A plugin is a program, so no file or link loads one. ` +
      'If you trust it, give it to the command line with --plugin, to loadPlugin in a program, or open it in the page under "Evaluate my own method".',
  );
}
