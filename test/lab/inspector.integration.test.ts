import { expect, test } from 'vitest';
import { CancelledError } from '../../src/core/errors.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { openPipeline } from '../../src/evaluation/pipeline/pipeline.ts';
import { InspectionMemory, Inspector } from '../../src/lab/inference/inspector.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';

const platform = nodePlatform();
const quiet = () => Promise.resolve();

test('an inspection computes only what a change affects, and can be stopped between steps', async () => {
  const memory = new InspectionMemory();
  const open = async (w_radius) => {
    const experiment = parseExperiment({
      version: 1,
      generation: { num_inference_steps: 2 },
      watermarks: [{ algorithm_name: 'TR', w_radius }],
    });
    const plan = await planExperiment(experiment, platform);
    const pipeline = await openPipeline(plan, platform, memory.store);
    const workOf = async (job) => (await job, pipeline.takeEffort().work);
    return { inspector: new Inspector(pipeline, platform, memory), workOf };
  };

  const { inspector, workOf } = await open(10);
  const picture = await inspector.generate(quiet);
  expect(await workOf(picture)).toMatchObject({ generations: 2, inversions: 0 });
  const blur = [{ name: 'GaussianBlurring' }];
  await expect(picture.probe(blur, () => Promise.reject(new CancelledError()))).rejects.toThrow(
    CancelledError,
  );
  expect(await workOf(picture.probe(blur, quiet))).toMatchObject({
    generations: 0,
    inversions: 1,
  });
  expect(await workOf(picture.probe(blur, quiet))).toMatchObject({ inversions: 0 });

  const wider = await open(24);
  expect(await wider.workOf(wider.inspector.generate(quiet))).toMatchObject({ generations: 1 });
});
