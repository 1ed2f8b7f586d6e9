/** The folders that a shard's link names, and that whoever opens it must supply. */

import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { IMPORTED } from '../../diffusion/catalogue.ts';
import type { Experiment } from '../../evaluation/experiment/experiment.ts';

export function neededFolders({
  pictures,
  dataset,
}: Experiment): { path: string; title: string }[] {
  const roles = new Map<string | undefined, string>([
    [pictures?.unmarked, 'Unmarked pictures'],
    ...Object.entries(pictures?.marked ?? {}).map(
      ([label, path]) => [path, `Pictures marked with ${label}`] as const,
    ),
    [dataset.images, 'Reference photos'],
  ]);
  return [...roles].flatMap(([path, role]) =>
    path === undefined || path === PHOTOGRAPHS
      ? []
      : { path, title: `${role}, which the sender calls “${path.replace(IMPORTED, '')}”` },
  );
}

/** The experiment on this browser's folders. Paths are not part of a run's identity, so it stays the same run. */
export function withFolders(experiment: Experiment, chosen: Record<string, string>): Experiment {
  const { pictures, dataset } = experiment;
  const here = (path: string): string => chosen[path] || path;
  const marked = Object.entries(pictures?.marked ?? {}).map(
    ([label, path]) => [label, here(path)] as const,
  );
  return {
    ...experiment,
    ...(pictures && {
      pictures: {
        ...pictures,
        unmarked: here(pictures.unmarked),
        marked: Object.fromEntries(marked),
      },
    }),
    ...(dataset.images !== undefined && { dataset: { ...dataset, images: here(dataset.images) } }),
  };
}
