import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { IMPORTED } from '../../diffusion/catalogue.ts';
import type { Experiment } from '../experiment/experiment.ts';

export function folderTitle(path: string): string {
  if (path === PHOTOGRAPHS) return 'the built-in photographs';
  return `the folder ${path.startsWith(IMPORTED) ? path.slice(IMPORTED.length) : path}`;
}

/** Where an experiment's pictures come from, such as "the pocket model". */
export function sourceTitle({
  pictures,
  model,
  table,
}: Pick<Experiment, 'pictures' | 'model' | 'table'>): string {
  if (table) return `the table ${table}`;
  return pictures ? folderTitle(pictures.unmarked) : `the ${model} model`;
}
