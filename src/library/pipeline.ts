import type { Chain } from '../attacks/chain.ts';
import { InputError } from '../core/errors.ts';
import type { Settings } from '../core/method.ts';
import { type Progress, type Run, type RunOptions, runPlan } from '../evaluation/run.ts';
import type { BaseDataset } from './datasets.ts';
import type { Editor } from './editors.ts';
import type { AutoWatermark } from './watermark.ts';

export interface PipelineOptions extends Pick<RunOptions, 'signal' | 'onProgress'> {
  dataset: BaseDataset;
  /** Writes each finished sample to the console's error stream. */
  show_progress?: boolean;
}

export const chainOf = (editors: readonly Editor[] = []): Chain => editors.map(({ step }) => step);

/** Every pipeline is one experiment, on the first watermark's model and store. */
export async function runPipeline(
  marks: readonly AutoWatermark[],
  options: PipelineOptions,
  fields: Settings,
): Promise<Run> {
  const [{ config }, { dataset, signal, show_progress }] = [marks[0], options];
  if (marks.some((mark) => mark.config !== config))
    throw new InputError('the watermarks have different DiffusionConfigs. Load them with one.');
  let shown = 0;
  const onProgress = (progress: Progress): void => {
    options.onProgress?.(progress);
    if (show_progress && progress.samplesDone > shown)
      console.error(`${(shown = progress.samplesDone)} of ${progress.samples} samples`);
  };
  const plan = await config.plan({
    watermarks: marks.map(({ spec }) => spec),
    dataset: dataset.spec,
    ...fields,
  });
  return runPlan(plan, config.platform, { store: config.store, signal, onProgress });
}
