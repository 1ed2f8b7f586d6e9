import { basename, join } from 'node:path';
import type { Command } from 'commander';
import { InputError, withErrorContext } from '../../core/errors.ts';
import { countOf, formatBytes } from '../../core/formats/display.ts';
import { sum } from '../../core/math/numbers.ts';
import { featureKeys } from '../../evaluation/runs/bundle.ts';
import { explain } from '../../platform/node/files.ts';
import {
  removeSpareFile,
  type SpareFile,
  spareFiles,
  type SpareKind,
} from '../../platform/node/spare-files.ts';
import { fromHere, print, progressLine } from '../io.ts';
import { commandPlatform } from '../platform.ts';
import { readableLines } from '../readable.ts';
import { readRun } from './run.ts';

interface CleanOptions {
  stages?: boolean;
  replaced?: boolean;
  earlierRuns?: boolean;
}

type Usage = Record<SpareKind, { files: number; bytes: number; freed: boolean }>;

const KINDS: Record<SpareKind, { title: string; remedy: string }> = {
  stages: { title: 'Stages', remedy: 'Free them with --stages.' },
  replaced: { title: 'Replaced pictures, charts and tables', remedy: 'Free them with --replaced.' },
  earlier_runs: { title: 'Records of replaced runs', remedy: 'Free them with --earlier-runs.' },
  kept: { title: "Replaced keys and plugins, and shards' features", remedy: 'These always stay.' },
};

/** A merge cannot give FID or KID without the feature vectors of each shard. */
async function neededByMerge(folder: string): Promise<Set<string>> {
  const run = await readRun(folder).catch(() => undefined);
  return new Set(run && run.shard.count > 1 ? featureKeys(run.records) : []);
}

async function findSpareFiles(folder: string): Promise<SpareFile[]> {
  const needed = new Map<string, Set<string>>();
  const files: SpareFile[] = [];
  for await (const file of spareFiles(fromHere(folder))) {
    if (file.kind === 'stages') {
      const run = join(folder, file.path, '../../../..');
      if (!needed.has(run)) needed.set(run, await neededByMerge(run));
      if (needed.get(run)?.has(basename(file.path))) file.kind = 'kept';
    }
    files.push(file);
  }
  return files;
}

function readableUsage(usage: Usage): string {
  const lines = (Object.keys(KINDS) as SpareKind[]).flatMap((kind) => {
    const { files, bytes, freed } = usage[kind];
    const { title, remedy } = KINDS[kind];
    const size = `${formatBytes(bytes)} in ${countOf(files, 'file')}`;
    return files === 0 ? [] : `${title}: ${freed ? `freed ${size}.` : `${size}. ${remedy}`}`;
  });
  return readableLines(lines.length > 0 ? lines : ['There is nothing to free.']);
}

async function clean(folder: string, options: CleanOptions): Promise<void> {
  if (!(await commandPlatform().folder(folder)))
    throw new InputError(`${folder} is not a folder. Give the --out folder of a command.`);
  const { stages = false, replaced = false, earlierRuns = false } = options;
  const chosen = { stages, replaced, earlier_runs: earlierRuns, kept: false };
  const explained = <T>(work: Promise<T>): Promise<T> =>
    withErrorContext(folder, () => work.catch((error: unknown) => Promise.reject(explain(error))));
  const files = await explained(findSpareFiles(folder));
  const leaving = files.filter(({ kind }) => chosen[kind]);
  const show = progressLine();
  for (const [index, file] of leaving.entries()) {
    await explained(removeSpareFile(fromHere(folder), file));
    show((index + 1) / leaving.length, 'freed');
  }
  const usage = Object.entries(chosen).map(([kind, freed]) => {
    const sizes = files.filter((file) => file.kind === kind).map(({ bytes }) => bytes);
    return [kind, { files: sizes.length, bytes: sum(sizes), freed }];
  });
  print(Object.fromEntries(usage) as Usage, readableUsage);
}

export function addCleanCommand(program: Command): void {
  program
    .command('clean')
    .description('show the space that stages and replaced files take, and free it; results stay')
    .argument('<folder>', 'the --out folder of a command, or one that holds several')
    .option('--stages', 'delete the stored stages, which the next run computes again')
    .option('--replaced', 'delete the pictures, charts and tables in .replaced')
    .option('--earlier-runs', 'delete the records of the runs in .replaced')
    .action(clean);
}
