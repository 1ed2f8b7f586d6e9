import { z } from 'zod';
import { type Chain, parseChain } from '../attacks/chain.ts';
import { at, InputError, quote } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import {
  anyObject,
  fields,
  flag,
  label,
  list,
  number,
  pathTo,
  seed,
  text,
  validate,
} from '../core/schema.ts';
import { type DatasetSpec, parseDataset } from '../datasets/spec.ts';
import { DEFAULT_MODEL } from '../diffusion/catalogue.ts';
import {
  generationSchema,
  type GenerationSettings,
  inversionSchema,
} from '../diffusion/settings.ts';
import { metrics } from '../metrics/registry.ts';
import { parseWatermark, type WatermarkSpec } from '../watermarks/spec.ts';
import { CLEAN } from './records.ts';

export const EXPERIMENT_VERSION = 1;

export const detectionSchema = fields({
  ...inversionSchema.shape,
  target_fpr: number(0, 1, 'False positive rate at which the true positive rate is read.').default(
    0.01,
  ),
  attack_negatives: flag('Attack unmarked pictures as well as marked ones.').default(true),
});

const experimentSchema = fields({
  version: z.literal(EXPERIMENT_VERSION, {
    error: ({ input }) =>
      typeof input === 'number' && input > EXPERIMENT_VERSION
        ? `is ${input}, from a newer Tidemark. Update Tidemark to open it.`
        : `${input === undefined ? 'is missing' : `cannot be ${quote(input)}`}. Write "version": 1.`,
  }),
  model: text(4096, 'A catalogue id, a folder, a Hub id or a URL.')
    .min(1, 'is empty. Write "pocket".')
    .default(DEFAULT_MODEL),
  dataset: z.unknown().optional(),
  seed: seed('Every random draw derives from this.').default(0),
  generation: generationSchema.prefault({}),
  detection: detectionSchema.prefault({}),
  watermarks: list(z.unknown(), 1, LIMITS.watermarks),
  attacks: anyObject.default({}),
  metrics: list(z.unknown(), 0, 64).default([]),
});

/** An experiment that has been checked. Only defaults that depend on the model are still open. */
export interface Experiment {
  version: typeof EXPERIMENT_VERSION;
  model: string;
  dataset: DatasetSpec;
  seed: number;
  generation: Partial<GenerationSettings>;
  detection: z.output<typeof detectionSchema>;
  watermarks: WatermarkSpec[];
  attacks: Record<string, Chain>;
  metrics: string[];
}

/** An experiment with every default filled in. */
export interface CompleteExperiment extends Experiment {
  generation: GenerationSettings;
  detection: Required<Experiment['detection']>;
}

function parseWatermarks(values: unknown[]): WatermarkSpec[] {
  const specs = values.map((value, index) => parseWatermark(value, pathTo('watermarks', index)));
  const repeated = specs.findIndex(
    (spec, index) => specs.findIndex((other) => other.label === spec.label) < index,
  );
  if (repeated < 0) return specs;
  throw new InputError(
    `watermarks[${repeated}] repeats the label ${quote(specs[repeated].label)}. Give it a "label" of its own.`,
  );
}

function parseAttacks(given: object): Record<string, Chain> {
  const entries = Object.entries(given);
  if (entries.length > LIMITS.conditions) {
    throw new InputError(
      `attacks has ${entries.length} entries, past the limit of ${LIMITS.conditions}. Split the experiment.`,
    );
  }
  const chains = entries.flatMap(([name, value]) => {
    const path = pathTo('attacks', name);
    const chain = parseChain(value, path);
    if (name !== CLEAN) return [[validate(label, name, `the name of ${path}`), chain] as const];
    if (chain.length === 0) return [];
    throw new InputError(
      `${path} is the name of the clean condition, which always runs. Choose another name.`,
    );
  });
  return Object.fromEntries(chains);
}

/** Checks an experiment as a user wrote it. Errors name the field. */
export function parseExperiment(value: unknown): Experiment {
  const given = validate(experimentSchema, value, '');
  const names = given.metrics.map((name, index) =>
    at(pathTo('metrics', index), () => metrics.get(name).name),
  );
  return {
    ...given,
    dataset: parseDataset(given.dataset),
    watermarks: parseWatermarks(given.watermarks),
    attacks: parseAttacks((value as { attacks?: object }).attacks ?? {}),
    metrics: [...new Set(names)],
  };
}

/** The clean condition, then each attack. */
export function conditionsOf({
  attacks,
}: Pick<Experiment, 'attacks'>): [label: string, chain: Chain][] {
  return [[CLEAN, []], ...Object.entries(attacks)];
}
