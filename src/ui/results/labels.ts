import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import { CLEAN } from '../../evaluation/runs/records.ts';

export function attacksOf({ attacks }: Experiment): string[] {
  return [CLEAN, ...Object.keys(attacks)];
}

export function runTitle({ name, experiment }: { name?: string; experiment: Experiment }): string {
  if (name) return name;
  const labels = experiment.watermarks.map(({ label }) => label);
  return labels.length === 2 ? labels.join(' against ') : labels.join(', ');
}

export const STATE_TITLES = {
  loading: 'Loading',
  running: 'Running',
  paused: 'Paused',
  cancelled: 'Cancelled',
  failed: 'Stopped by an error',
  done: 'Finished',
  recorded: 'Recorded example',
  imported: 'Imported',
};
