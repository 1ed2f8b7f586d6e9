// One job by MarkDiffusion, our command line and our page, in turn. PYTHON names the Python that has it.
// --baseline FILE adds another build's main.js, --only picks contenders, and --job takes another experiment.

import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { chooseParallelism } from '../../src/cli/workers/parallelism.ts';
import { toJson } from '../../src/core/formats/text.ts';
import { range, sum } from '../../src/core/math/numbers.ts';
import { mapSeries } from '../../src/core/queue.ts';
import type { Seconds } from '../../src/core/stopwatch.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import type { Report } from '../../src/evaluation/report/report.ts';
import { WHOLE } from '../../src/evaluation/runs/run.ts';
import { matrixRate } from './matrix-rate.ts';
import {
  buildAll,
  CLI,
  inFolder,
  inLab,
  median,
  output,
  reportInPage,
  runInPage,
  secondsOf,
} from '../support.ts';

const NETWORKS = ['text_encoder', 'unet', 'vae_encoder', 'vae_decoder'];

const { values: options } = parseArgs({
  options: {
    json: { type: 'boolean' },
    rounds: { type: 'string', default: '3' },
    prompts: { type: 'string', default: '16' },
    baseline: { type: 'string' },
    only: { type: 'string' },
    job: { type: 'string', default: 'bench/speed/speed.json' },
  },
});
const job = {
  ...(JSON.parse(readFileSync(options.job, 'utf8')) as object),
  dataset: { max_samples: Number(options.prompts) },
};

/** Of the pocket denoiser, with plain convolutions. */
const GFLOP_PER_PASS = 0.52;
const PAGE_WORKERS = Math.min(4, availableParallelism());

interface Timing {
  seconds: number;
  passes: number;
  stage_seconds?: Seconds;
  share_in_networks?: number;
  /** Of one worker, while it is in the denoiser. */
  denoiser_gflops?: number;
}

/** Stages are summed over the workers. */
const timingOf = (
  seconds: number,
  workers: number,
  { work, stage_seconds = {} }: Report,
): Timing => ({
  seconds,
  passes: work.denoiser_passes,
  stage_seconds,
  share_in_networks: sum(NETWORKS.map((name) => stage_seconds[name])) / (seconds * workers),
  denoiser_gflops: (GFLOP_PER_PASS * work.denoiser_passes) / (stage_seconds.unet ?? NaN),
});

/** The round in the middle, so that its stages belong to the median time. */
const middleOf = (timings: Timing[]): Timing => ({
  ...timings.toSorted((a, b) => a.seconds - b.seconds)[timings.length >> 1],
  seconds: median(timings.map(({ seconds }) => seconds)),
});

function timeCommandLine(program: string): Promise<Timing> {
  return inFolder(async (folder) => {
    writeFileSync(join(folder, 'job.json'), JSON.stringify(job));
    const seconds = await secondsOf(() =>
      output('node', [program, 'run', join(folder, 'job.json'), '--out', folder]),
    );
    return timingOf(
      seconds,
      chooseParallelism(parseExperiment(job), WHOLE, {}).workers,
      JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8')) as Report,
    );
  });
}

const { baseline } = options;
const contenders = Object.entries({
  markdiffusion: async (): Promise<Timing> => {
    const words = ['-m', 'bench.toolkit.toolkit_job', options.prompts, '50'];
    return JSON.parse(await output(process.env.PYTHON ?? 'python3', words)) as Timing;
  },
  ...(baseline && { baseline: () => timeCommandLine(baseline) }),
  cli: () => timeCommandLine(CLI),
  browser: (): Promise<Timing> =>
    inLab(async (page) =>
      timingOf(await runInPage(page, job), PAGE_WORKERS, await reportInPage(page)),
    ),
}).filter(([name]) => options.only?.split(',').includes(name) ?? true);

buildAll();
const matrix_gflops = { native: await matrixRate('native'), wasm: await matrixRate('wasm') };
const rounds = await mapSeries(range(Number(options.rounds)), () =>
  mapSeries(contenders, async ([name, contender]) => {
    const timing = await contender();
    console.error(`${name}: ${timing.seconds.toFixed(1)} s, ${timing.passes} passes`);
    return timing;
  }),
);
const rows = contenders.map(([name], index) => ({
  name,
  ...middleOf(rounds.map((round) => round[index])),
}));
if (new Set(rows.flatMap(({ name, passes }) => (name === 'markdiffusion' ? [] : passes))).size > 1)
  throw new Error("Tidemark's contenders did different work, so their times mean nothing.");
if (options.json) {
  const by = (pick: (row: Timing) => unknown): object =>
    Object.fromEntries(rows.map((row) => [row.name, pick(row)]));
  const medians = Object.fromEntries(rows.map(({ name, seconds }) => [`${name}_s`, seconds]));
  process.stdout.write(
    toJson({
      ...medians,
      rounds: rounds.length,
      passes: by(({ passes }) => passes),
      share_in_networks: by(({ share_in_networks }) => share_in_networks),
      denoiser_gflops: by(({ denoiser_gflops }) => denoiser_gflops),
      matrix_gflops,
      stage_seconds: by(({ stage_seconds }) => stage_seconds),
    }),
  );
} else {
  console.table(
    rows.map(({ name, seconds, passes, denoiser_gflops }) => ({
      name,
      seconds: seconds.toFixed(1),
      passes,
      faster: (rows[0].seconds / seconds).toFixed(2),
      'denoiser, GFLOP/s': denoiser_gflops?.toFixed(0) ?? '',
      'matrix product, GFLOP/s': matrix_gflops[name === 'browser' ? 'wasm' : 'native'].toFixed(0),
    })),
  );
}
