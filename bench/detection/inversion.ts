// What inversion's settings do: corrections to the recovered noise, and steps to detection.
// It takes the --out folder of bench/experiments/methods.json, whose pictures it uses again.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toJson } from '../../src/core/formats/text.ts';
import { mean } from '../../src/core/math/numbers.ts';
import { cosine } from '../../src/core/math/tensor.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import type { Plan } from '../../src/evaluation/experiment/plan.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { required } from '../../src/evaluation/pipeline/generator.ts';
import { openPipeline } from '../../src/evaluation/pipeline/pipeline.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { folderStore } from '../../src/platform/node/folder-store.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';

const platform = nodePlatform();
const store = folderStore(join(process.argv[2], 'stages'));
const given = {
  ...(JSON.parse(readFileSync('bench/experiments/methods.json', 'utf8')) as object),
  dataset: { max_samples: 16 },
};
const planWith = (changes: object): Promise<Plan> =>
  planExperiment(parseExperiment({ ...given, ...changes }), platform, { cache: store });

const corrections = await mapSeries(
  [
    [0, 0],
    [2, 0],
    [0, 10],
    [2, 10],
  ],
  async ([refinement_steps, decoder_steps]) => {
    const plan = await planWith({
      watermarks: ['GS'],
      detection: { refinement_steps, decoder_steps },
    });
    const pipeline = await openPipeline(plan, platform, store);
    const generator = required(pipeline.generator);
    const cosines = await mapSeries(plan.dataset.prompts, async (_prompt, index) => {
      const { seed, unmarked } = pipeline.source.sample(index);
      const [recovered] = await generator.invert([await unmarked()]);
      return cosine(generator.noiseFor(seed), recovered);
    });
    return {
      refinement_steps,
      decoder_steps,
      mean_correlation: mean(cosines),
      lowest: Math.min(...cosines),
    };
  },
);

const steps = await mapSeries([5, 10, 20, 50], async (num_inference_steps) => {
  const plan = await planWith({
    detection: { num_inference_steps },
    attacks: { JPEG: [{ name: 'JPEGCompression', quality: 25 }] },
  });
  const { results } = buildReport(await runPlan(plan, platform, { store }));
  return results.map(({ watermark, attack, auc, mean_score }) => ({
    steps: num_inference_steps,
    watermark,
    attack,
    auc,
    mean_score,
  }));
});
process.stdout.write(toJson({ corrections, steps: steps.flat() }));
