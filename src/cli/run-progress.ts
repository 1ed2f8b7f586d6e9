import type { RunOptions } from '../evaluation/runs/run.ts';
import { progressLine } from './io.ts';

type Line = ReturnType<typeof progressLine>;

/** Shows a run's samples, and each task in a line of its own. */
export function runProgress(): NonNullable<RunOptions['onProgress']> {
  const taskLines = new Map<string, Line>();
  let samplesLine: Line | undefined;
  return ({ share, samplesDone, samples, task }) => {
    // An attacker with a folder learns afresh for each sample, which is then part of the pace.
    if (task && samplesDone > 0) return;
    if (task) {
      const line = taskLines.get(task) ?? progressLine();
      taskLines.set(task, line);
      // The time of a first task says nothing of the samples' pace, so that is measured afresh.
      if (share === 1) samplesLine = undefined;
      return line(share, `of ${task}`);
    }
    samplesLine ??= progressLine();
    samplesLine(
      samplesDone < samples ? Math.min(share, 0.999) : 1,
      `${samplesDone} of ${samples} samples`,
    );
  };
}
