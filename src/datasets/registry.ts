import { Registry } from '../core/settings/method.ts';
import type { DatasetMethod } from './dataset.ts';
import { pocketPrompts } from './pocket-prompts.ts';
import { mscoco, stableDiffusionPrompts, vbench } from './published.ts';

export const datasets = new Registry<DatasetMethod>('dataset', [
  pocketPrompts,
  stableDiffusionPrompts,
  mscoco,
  vbench,
]);
