import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../src/evaluation/pipeline/stores.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { platform } from './pixel-watermarks.ts';

/** Runs an experiment with these fields. It gets a fresh store unless `options` has one. */
export async function runFields(fields, options = {}) {
  const plan = await planExperiment(parseExperiment({ version: 1, ...fields }), platform);
  return runPlan(plan, platform, { store: memoryStore(), ...options });
}

export const scoresOf = ({ records }) => records.flatMap(({ scores }) => scores);
