// One job by MarkDiffusion, our command line and our page, in turn. PYTHON names the Python that has it.

import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { chooseParallelism } from '../src/cli/workers/parallelism.ts';
import { toJson } from '../src/core/formats/text.ts';
import { range, sum } from '../src/core/math/numbers.ts';
import { mapSeries } from '../src/core/queue.ts';
import type { Seconds } from '../src/core/stopwatch.ts';
import { PART_NAMES } from '../src/diffusion/model.ts';
import { parseExperiment } from '../src/evaluation/experiment/experiment.ts';
import type { Report } from '../src/evaluation/report/report.ts';
import { WHOLE } from '../src/evaluation/runs/run.ts';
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
} from './support.ts';

const { values: options } = parseArgs({
  options: {
    json: { type: 'boolean' },
    rounds: { type: 'string', default: '3' },
    prompts: { type: 'string', default: '16' },
  },
});
const job = {
  ...(JSON.parse(readFileSync('bench/speed.json', 'utf8')) as object),
  dataset: { max_samples: Number(options.prompts) },
};

const PAGE_WORKERS = Math.min(4, availableParallelism());

interface Timing {
  seconds: number;
  passes: number;
  stage_seconds?: Seconds;
  share_in_networks?: number;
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
  share_in_networks: sum(PART_NAMES.map((name) => stage_seconds[name])) / (seconds * workers),
});

/** The round in the middle, so that its stages belong to the median time. */
const middleOf = (timings: Timing[]): Timing => ({
  ...timings.toSorted((a, b) => a.seconds - b.seconds)[timings.length >> 1],
  seconds: median(timings.map(({ seconds }) => seconds)),
});

const CONTENDERS = {
  markdiffusion: async (): Promise<Timing> =>
    JSON.parse(
      await output(process.env.PYTHON ?? 'python3', [
        '-m',
        'bench.toolkit_job',
        options.prompts,
        '50',
      ]),
    ) as Timing,
  cli: (): Promise<Timing> =>
    inFolder(async (folder) => {
      writeFileSync(join(folder, 'job.json'), JSON.stringify(job));
      const seconds = await secondsOf(() =>
        output('node', [CLI, 'run', join(folder, 'job.json'), '--out', folder]),
      );
      return timingOf(
        seconds,
        chooseParallelism(parseExperiment(job), WHOLE, {}).workers,
        JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8')) as Report,
      );
    }),
  browser: (): Promise<Timing> =>
    inLab(async (page) =>
      timingOf(await runInPage(page, job), PAGE_WORKERS, await reportInPage(page)),
    ),
};

buildAll();
const rounds = await mapSeries(range(Number(options.rounds)), () =>
  mapSeries(Object.values(CONTENDERS), (contender) => contender()),
);
const rows = Object.keys(CONTENDERS).map((name, index) => ({
  name,
  ...middleOf(rounds.map((round) => round[index])),
}));
if (rounds.some(([, cli, browser]) => cli.passes !== browser.passes))
  throw new Error('The page and the command line did different work, so their times mean nothing.');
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
      stage_seconds: by(({ stage_seconds }) => stage_seconds),
    }),
  );
} else {
  console.table(
    rows.map(({ name, seconds, passes }) => ({
      name,
      seconds: seconds.toFixed(1),
      passes,
      faster: (rows[0].seconds / seconds).toFixed(2),
    })),
  );
}
