import { z } from 'zod';
import type { Chain } from '../attacks/chain.ts';
import { InputError } from '../core/errors.ts';
import type { Settings } from '../core/settings/method.ts';
import { flag, validate } from '../core/settings/schema.ts';
import type { DatasetSpec } from '../datasets/spec.ts';
import { type Progress, type Run, type RunOptions, runPlan } from '../evaluation/runs/run.ts';
import { isObject, readArguments, type Signature } from './arguments.ts';
import { BaseDataset, sourceOf } from './datasets.ts';
import type { Editor } from './editors.ts';
import type { AutoWatermark } from './watermark.ts';

export interface PipelineOptions extends Pick<RunOptions, 'signal' | 'onProgress'> {
  dataset: BaseDataset;
  /** Writes each finished sample to the console's error stream. */
  show_progress?: boolean;
}

const has = (value: unknown, key: string): boolean => isObject(value) && key in value;

function listOf(key: string, message: string): z.ZodType {
  return z.custom((list) => Array.isArray(list) && list.every((item) => has(item, key)), message);
}

export const editorList = listOf(
  'step',
  'must be a list of editors, such as [new JPEGCompression(50)]. To use an attack of your own, register it with attacks.register and give new Editor(name).',
);

export const analyzerList = listOf(
  'metric',
  'must be a list of analyzers, such as [new PSNRAnalyzer()]. To use a metric of your own, register it with metrics.register and give new Analyzer(name).',
);

const SHARED = {
  dataset: z.custom(
    (value) => has(value, 'spec'),
    'must be a dataset, such as new PocketPromptsDataset(16).',
  ),
  show_progress: flag('Print progress.').optional(),
  signal: z.custom((value) => has(value, 'aborted'), 'must be an AbortSignal.').optional(),
  onProgress: z.custom((value) => typeof value === 'function', 'must be a function.').optional(),
};

/** Checks the arguments of a pipeline that has the options in `shape` beside the shared ones. */
export function readPipelineOptions(
  owner: string,
  given: readonly unknown[],
  shape: z.ZodRawShape,
  signature: Signature,
): PipelineOptions {
  const all = { ...SHARED, ...shape };
  const options = readArguments(owner, given, {
    ...signature,
    named: Object.keys(all),
    isArgument: (value) => value instanceof BaseDataset,
  });
  for (const [name, schema] of Object.entries(all))
    validate(schema as z.ZodType, options[name], `${owner}: ${name}`);
  return options as unknown as PipelineOptions;
}

/** The arguments of `evaluate` after the watermark, which are objects whether they come by position or by name. */
export function readKeywordGroups(given: readonly unknown[], positions: string[]): Settings {
  return readArguments('evaluate', given, {
    positions,
    isArgument: (value) => !Object.keys(value).some((key) => key.endsWith('kwargs')),
  });
}

export function checkWatermarks(marks: readonly AutoWatermark[]): void {
  if (!(marks instanceof Array) || marks.length === 0)
    throw new InputError('there is no watermark to evaluate. Give a list of one or more.');
  if (!marks.every((mark) => has(mark, 'config')))
    throw new InputError('this is not a watermark. Give what await AutoWatermark.load(…) returns.');
  if (marks.some((mark) => mark.config !== marks[0].config))
    throw new InputError('the watermarks have different DiffusionConfigs. Load them with one.');
}

export function chainOf({ config }: AutoWatermark, editors: readonly Editor[] = []): Chain {
  return editors.map(({ step, diffusion_config = config }) => {
    if (diffusion_config === config) return step;
    throw new InputError(
      `${step.name} has another DiffusionConfig than the watermark. Give it the same one, or name another model with {model}.`,
    );
  });
}

export function specOf(dataset: BaseDataset): DatasetSpec {
  const { spec, images } = sourceOf(dataset);
  if (images.length === 0) return spec;
  throw new InputError(
    'a pipeline reads photos from files, not from reference_images. Give the dataset {images: folder}.',
  );
}

/** Every pipeline is one experiment, on the first watermark's model and store. */
export async function runPipeline(
  marks: readonly AutoWatermark[],
  options: PipelineOptions,
  fields: Settings,
): Promise<Run> {
  const [{ config }] = marks;
  const { dataset, signal, show_progress } = options;
  let shown = 0;
  const onProgress = (progress: Progress): void => {
    options.onProgress?.(progress);
    if (!show_progress || progress.samplesDone <= shown) return;
    shown = progress.samplesDone;
    console.error(`${shown} of ${progress.samples} samples`);
  };
  const { platform, store } = config;
  const experiment = {
    watermarks: marks.map(({ spec }) => spec),
    dataset: specOf(dataset),
    ...fields,
  };
  return config.withPlan(experiment, {}, (plan, pool) =>
    runPlan(plan, platform, { store, signal, onProgress, pool }),
  );
}
