// A search for breaking points beside a sweep of 25 strengths: how far they agree, and what each costs.
// The arguments are the number of samples, and the steps of sampling and of inversion.

import { toJson } from '../../src/core/formats/text.ts';
import { range } from '../../src/core/math/numbers.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { outcomeOfSearch } from '../../src/evaluation/report/breaking-points.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { CLEAN } from '../../src/evaluation/runs/records.ts';
import { type Run, runPlan } from '../../src/evaluation/runs/run.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';

const [samples = 8, steps = 10] = process.argv.slice(2).map(Number);
const STRENGTHS = 25;
const TARGET_FPR = 0.01;
const WATERMARKS = ['TR', 'GS'];
const CASES = [
  { name: 'GaussianNoise', parameter: 'sigma', from: 0, to: 240 },
  { name: 'Rotation', parameter: 'angle', from: 0, to: 24 },
];
const platform = nodePlatform({ threads: 1 });

/** From an empty store. */
async function run(step: object): Promise<Run> {
  const experiment = parseExperiment({
    version: 1,
    dataset: { max_samples: samples },
    generation: { num_inference_steps: steps },
    detection: { target_fpr: TARGET_FPR },
    quality: { attack_metrics: [] },
    watermarks: WATERMARKS,
    attacks: { attack: [step] },
  });
  return runPlan(await planExperiment(experiment, platform), platform);
}

await mapSeries(CASES, async ({ name, parameter, from, to }) => {
  const step = (to - from) / (STRENGTHS - 1);
  const search = await run({ name, [parameter]: { from, to } });
  const sweep = await run({ name, [parameter]: range(STRENGTHS).map((i) => from + i * step) });
  const rows = WATERMARKS.map((watermark, place) => {
    // Both are counted in steps of the sweep. A picture that never breaks is one step past the end.
    const swept = sweep.records.map(({ scores }) => {
      const lost = scores
        .filter((row) => row.marked && row.watermark === watermark && row.attack !== CLEAN)
        .findIndex(({ detection }) => detection.p_value > TARGET_FPR);
      return lost < 0 ? STRENGTHS : lost;
    });
    const searched = search.records.map(({ searches = [] }) => {
      const { outcome, lost = from } = outcomeOfSearch(searches[place]);
      return outcome === 'never broken' ? STRENGTHS : (lost - from) / step;
    });
    const { median, ci } = buildReport(search).breaking_points?.[place] ?? {};
    return {
      watermark,
      search_median: median,
      ci,
      sweep_median: from + step * swept.toSorted((a, b) => a - b)[Math.ceil(samples / 2) - 1],
      gaps_in_steps: swept.map((each, sample) => searched[sample] - each).join(' '),
    };
  });
  const [search_passes, sweep_passes] = [search, sweep].map(({ work }) => work.denoiser_passes);
  const share = search_passes / sweep_passes;
  process.stdout.write(toJson({ attack: name, step, search_passes, sweep_passes, share, rows }));
});
