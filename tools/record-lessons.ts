// Records the runs that lessons open on. Run it whenever a lesson's experiment or the pocket model changes.

import { parseExperiment } from '../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../src/evaluation/pipeline/stores.ts';
import { runPlan, WHOLE } from '../src/evaluation/runs/run.ts';
import { ExperimentService } from '../src/lab/background/experiment-service.ts';
import { nodePlatform } from '../src/platform/node/index.ts';
import { LESSONS } from '../src/ui/learn/lessons.ts';
import { demoDraft, toExperiment } from '../src/ui/setup/form.ts';
import { saveRecording } from './recording.ts';

const platform = nodePlatform();
const { attacks } = await new ExperimentService(() => Promise.resolve(platform)).methodCatalogue();
// With ids as arguments, only those lessons are recorded.
const ids = process.argv.slice(2);
for (const { id, view } of LESSONS) {
  if (ids.length > 0 && !ids.includes(id)) continue;
  if (typeof view !== 'object' || !('lab' in view)) continue;
  const draft = { ...demoDraft(), ...view.lab };
  const experiment = parseExperiment(
    toExperiment({ ...draft, samples: view.recordedSamples ?? draft.samples }, attacks),
  );
  const plan = await planExperiment(experiment, platform);
  const store = memoryStore();
  const run = await runPlan(plan, platform, { store });
  await saveRecording(view.recorded, { ...run, identity: plan.identity, shard: WHOLE }, store);
}
