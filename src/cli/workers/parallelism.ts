import { availableParallelism } from 'node:os';
import type { PluginRecord } from '../../core/settings/plugin.ts';
import { integer, validate } from '../../core/settings/schema.ts';
import { BUNDLED, CATALOGUE } from '../../diffusion/catalogue.ts';
import { type Experiment, stepsOf } from '../../evaluation/experiment/experiment.ts';
import { helpersOf } from '../../evaluation/experiment/needed-networks.ts';
import { seedsOf } from '../../evaluation/experiment/repeats.ts';
import type { Shard } from '../../evaluation/runs/run.ts';
import type { MachineOptions } from '../platform.ts';

/** The default limits on workers. Each takes about 200 MB with a pocket model, and 700 MB with the DDPM. */
const MOST_WORKERS = { bundled: 16, small: 4 };
const SMALL_MODEL_BYTES = 150e6;

function mostWorkersFor(model: string): number {
  if (BUNDLED.includes(model)) return MOST_WORKERS.bundled;
  const bytes = CATALOGUE.find(({ id }) => id === model)?.bytes ?? Infinity;
  return bytes <= SMALL_MODEL_BYTES ? MOST_WORKERS.small : 1;
}

function mostWorkersOf(experiment: Experiment): number {
  const { model } = experiment;
  const models = [model, ...stepsOf(experiment).map((step) => step.model ?? model)] as string[];
  // An ONNX pair, or a plugin that imports a package such as PyTorch, may hold a large network or the whole GPU.
  const isLarge = ({ file, packages }: PluginRecord): boolean =>
    Object.keys(packages).length > 0 || /\.json$/i.test(file);
  if (experiment.plugins?.some(isLarge) || helpersOf(experiment).length > 0) return 1;
  return Math.min(...models.map(mostWorkersFor));
}

/**
 * How a run uses the cores. A small network gains little from threads, so each core gets a sample
 * of its own. A large one may not fit in memory twice.
 */
export function chooseParallelism(
  experiment: Experiment,
  shard: Shard,
  {
    device = 'cpu',
    precision,
    threads,
    batchSize,
    workers: asked,
  }: MachineOptions & { workers?: number },
  cores = availableParallelism(),
): MachineOptions & { workers: number } {
  validate(integer(1, 256, 'Workers.').optional(), asked, '--workers');
  const parallel = device === 'cpu' && threads === undefined;
  const usual = parallel ? Math.min(cores, mostWorkersOf(experiment)) : 1;
  const samples = Math.ceil(
    (experiment.dataset.max_samples * seedsOf(experiment).length) / shard.count,
  );
  const workers = Math.min(samples, asked ?? usual);
  return {
    device,
    precision,
    batchSize,
    workers,
    threads: threads ?? Math.max(1, Math.floor(cores / workers)),
  };
}
