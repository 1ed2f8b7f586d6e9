import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import { CLEAN } from '../../evaluation/runs/records.ts';
import { samplesOfShard } from '../../evaluation/runs/scheduler.ts';
import type { StoredRun } from '../../lab/stored-run.ts';

export function attacksOf({ attacks }: Experiment): string[] {
  return [CLEAN, ...Object.keys(attacks)];
}

export function runTitle({ name, experiment }: { name?: string; experiment: Experiment }): string {
  if (name) return name;
  const labels = experiment.watermarks.map(({ label }) => label);
  return labels.length === 2 ? labels.join(' against ') : labels.join(', ');
}

const STATE_TITLES = {
  loading: 'Loading',
  running: 'Running',
  paused: 'Paused',
  cancelled: 'Cancelled',
  failed: 'Stopped by an error',
  done: 'Finished',
  recorded: 'Recorded example',
  imported: 'Imported',
};

/** `live` is the state of the job that is computing the run, if there is one. */
export function stateTitle(run: StoredRun, live?: keyof typeof STATE_TITLES): string {
  if (run.shard_count && !live) return run.samplesDone < run.samples ? 'Partial merge' : 'Merged';
  return STATE_TITLES[live ?? run.origin ?? run.state];
}

/** Such as "Shard 1/4". It is undefined for any other run. */
export function shardTitle({ shard }: StoredRun): string | undefined {
  return shard && shard.count > 1 ? `Shard ${shard.index}/${shard.count}` : undefined;
}

/** How many samples a run is to compute. */
export function sizeOf({ samples, shard }: StoredRun): number {
  return samplesOfShard(samples, shard).length;
}
