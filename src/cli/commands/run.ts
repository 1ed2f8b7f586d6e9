import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { Argument, type Command } from 'commander';
import { InputError, withErrorContext } from '../../core/errors.ts';
import type { StageStore } from '../../core/host/platform.ts';
import { clamp, range } from '../../core/math/numbers.ts';
import { describePrompts } from '../../datasets/dataset.ts';
import { readExperimentFile } from '../../evaluation/experiment/experiment-file.ts';
import { type Experiment, parseExperiment } from '../../evaluation/experiment/experiment.ts';
import { planExperiment } from '../../evaluation/experiment/planner.ts';
import {
  PAPER_MODEL,
  PAPER_NAMES,
  paperExperiment,
  type PaperName,
  type PaperOptions,
} from '../../evaluation/papers/papers.ts';
import { OUTPUT_NAMES, renderOutput } from '../../evaluation/report/outputs.ts';
import { buildReport } from '../../evaluation/report/report.ts';
import { RUN_FILE } from '../../evaluation/runs/bundle.ts';
import { usedRecords } from '../../evaluation/runs/records.ts';
import {
  readShardFile,
  RUN_FILE_BYTES,
  type SavedShard,
  writeShard,
} from '../../evaluation/runs/run-file.ts';
import { parseShard, runPlan, type Shard, WHOLE } from '../../evaluation/runs/run.ts';
import { readLimited } from '../../platform/node/files.ts';
import { folderStore, STAGES } from '../../platform/node/folder-store.ts';
import { fromHere, numeric, print, tell } from '../io.ts';
import { checkOutputFolder, saveFiles } from '../output.ts';
import {
  commandPlatform,
  type MachineOptions,
  vaeOption,
  withMachineOptions,
} from '../platform.ts';
import { type PluginFlags, withPluginOptions } from '../plugins.ts';
import { readableReport } from '../readable.ts';
import { runProgress } from '../run-progress.ts';
import { chooseParallelism } from '../workers/parallelism.ts';
import { WorkerProcess } from '../workers/worker-process.ts';

const stagesIn = (folder: string): string => join(fromHere(folder), STAGES);

function relativeTo(file: string, path: string): string {
  return relative(dirname(fromHere(file)), fromHere(path)) || '.';
}

export function storeIn(folder: string): StageStore {
  return folderStore(stagesIn(folder));
}

/** A rerun finds its stages stored, so its work and its times differ though its results do not. */
function withoutEffort(json: string): string {
  return JSON.stringify({ ...JSON.parse(json), work: undefined, stage_seconds: undefined });
}

const RESULTS_ALONE = {
  'report.json': withoutEffort,
  [RUN_FILE]: (text: string) => text.replace(/^[^\n]*/, withoutEffort),
};

export async function writeOutputs(
  folder: string,
  run: SavedShard,
  store: Pick<StageStore, 'get'>,
): Promise<void> {
  const files: Record<string, string> = { [RUN_FILE]: writeShard(run) };
  for (const name of OUTPUT_NAMES)
    files[name] = await renderOutput(name, run, store, commandPlatform());
  await saveFiles(folder, files, { essence: RESULTS_ALONE });
  const report = buildReport(run);
  for (const note of report.notes) tell(`Note: ${note}`);
  tell(`Wrote ${OUTPUT_NAMES.join(', ')} in ${folder}`);
  print(report, readableReport);
}

interface RunFlags extends MachineOptions, PluginFlags {
  out: string;
  shard?: Shard;
  workers?: number;
  vae?: string;
}

/** `file` names the experiment in errors, and its folder is where relative paths start. */
async function run(
  given: Experiment,
  file: string,
  { out, shard = WHOLE, pluginTimeout, vae, ...asked }: RunFlags,
): Promise<void> {
  checkOutputFolder(out);
  // A folder on the command line is found from here, and one in the file from the file's folder.
  const isFolder = vae !== undefined && existsSync(fromHere(vae));
  const experiment =
    vae === undefined ? given : { ...given, vae: isFolder ? relativeTo(file, vae) : vae };
  const { workers, ...machine } = chooseParallelism(experiment, shard, asked);
  const directory = dirname(fromHere(file));
  const platform = commandPlatform(machine, directory);
  const store = storeIn(out);
  const plan = await withErrorContext(file, () =>
    planExperiment(experiment, platform, { cache: store }),
  );
  for (const line of describePrompts(plan.dataset)) tell(line);
  if (experiment.pictures && plan.model)
    tell(`Opened the diffusion model ${experiment.model}, which a watermark or an attack needs.`);
  const order = {
    experiment,
    identity: plan.identity,
    machine,
    directory,
    stages: stagesIn(out),
  };
  const show = runProgress();
  const result = await runPlan(plan, platform, {
    store,
    shard,
    startWorkers: (most) =>
      range(clamp(most, 0, workers - 1)).map(() => new WorkerProcess(order, pluginTimeout)),
    onProgress: show,
  });
  if (shard.count === 1 && usedRecords(result.records).length === 0) {
    const [{ file: first, skipped }] = result.records;
    throw new InputError(`none of the pictures could be used. The first, ${first}: ${skipped}`);
  }
  await writeOutputs(out, { ...result, identity: plan.identity, shard }, store);
}

export async function readRun(folder: string): Promise<SavedShard> {
  const bytes = await readLimited(join(fromHere(folder), RUN_FILE), RUN_FILE_BYTES).catch(() => {
    throw new InputError(
      `${folder} holds no finished run. Give the --out folder of a run that has ended.`,
    );
  });
  return withErrorContext(join(folder, RUN_FILE), () => readShardFile(bytes));
}

function withRunOptions(command: Command): Command {
  return withMachineOptions(command)
    .requiredOption('--out <folder>', 'where the outputs and the stored work go')
    .addOption(vaeOption())
    .option('--shard <I/N>', 'run part I of N, counted from 0', parseShard)
    .option(
      '--workers <N>',
      'processes that each take a sample at a time (default: one for each core with a built-in model, else 1)',
      numeric('--workers'),
    );
}

export function addRunCommands(program: Command): void {
  withPluginOptions(withRunOptions(program.command('run')))
    .description('run an experiment; after Ctrl+C or an edit, the same command continues it')
    .argument('<experiment>', 'an experiment file, in JSON or YAML')
    .action(async (file: string, options: RunFlags) =>
      run(await readExperimentFile(file, commandPlatform()), file, options),
    );
  withRunOptions(program.command('replicate'))
    .description("run a paper's main experiment, and set its figures beside the measured ones")
    .addArgument(new Argument('<paper>').choices(PAPER_NAMES))
    .option('--model <M>', `a model in place of the paper's ${PAPER_MODEL}`)
    .option('--samples <N>', "a sample count in place of the paper's", numeric('--samples'))
    .action((paper: PaperName, { model, samples, ...options }: RunFlags & PaperOptions) =>
      run(parseExperiment(paperExperiment(paper, { model, samples })), paper, options),
    );
}
