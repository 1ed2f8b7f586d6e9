import type { Experiment } from './experiment.ts';

/** Of a planned or stored experiment: whether its samples are clips, from a model or from a folder. */
export function runsOnClips({
  pictures,
  generation,
}: Pick<Experiment, 'pictures' | 'generation'>): boolean {
  return pictures ? pictures.media === 'video' : Boolean(generation.num_frames);
}
