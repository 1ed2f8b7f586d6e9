import { Registry } from '../core/method.ts';
import type { DatasetMethod } from './dataset.ts';
import { pocketPrompts } from './pocket-prompts.ts';

export const datasets = new Registry<DatasetMethod>('dataset', [pocketPrompts]);
