import { readdir, stat } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { featureKeys, pictureKeys } from '../../evaluation/runs/bundle.ts';
import { findRuns, type FoundRun, type GivenFile } from '../../evaluation/runs/find-runs.ts';
import { measureGroups } from '../../evaluation/runs/group-metrics.ts';
import { mergeShards, type NamedShard } from '../../evaluation/runs/merge.ts';
import { readLimited } from '../../platform/node/files.ts';
import { fromHere, progressLine } from '../io.ts';
import { checkOutputFolder } from '../output.ts';
import { readRun, storeIn, writeOutputs } from './run.ts';

/** A folder that `run` wrote, or a page's shard file that was unpacked, as Safari does with a download. */
async function runInFolder(folder: string): Promise<FoundRun> {
  const run = await readRun(folder);
  const stages = storeIn(folder);
  const pictures = join(fromHere(folder), 'pictures');
  const names = await readdir(pictures).catch(() => []);
  const unpacked = new Map(names.map((name) => [name.split('.')[0], join(pictures, name)]));
  async function get(key: string): Promise<Uint8Array | undefined> {
    const path = unpacked.get(key);
    return path ? readLimited(path, LIMITS.zipBytes) : stages.get(key);
  }
  return { name: folder, run, store: { get } };
}

async function* runsAt(paths: readonly string[]): AsyncGenerator<FoundRun> {
  for (const path of paths) {
    const found = await stat(fromHere(path)).catch(() => undefined);
    if (!found?.isFile()) {
      if (!found && /\.(zip|jsonl)$/i.test(path))
        throw new InputError(`there is no file ${path}. Check its name.`);
      yield await runInFolder(path);
      continue;
    }
    const file: GivenFile = [basename(path), () => readLimited(fromHere(path), LIMITS.zipBytes)];
    const folder = path.slice(0, -basename(path).length).replaceAll(sep, '/');
    for await (const each of findRuns([file])) {
      if (each instanceof InputError) throw new InputError(folder + each.message);
      yield { ...each, name: folder + each.name };
    }
  }
}

async function merge(paths: string[], { out }: { out: string }): Promise<void> {
  checkOutputFolder(out);
  const shards: NamedShard[] = [];
  for await (const { name, run } of runsAt(paths)) shards.push([name, run]);
  const merged = mergeShards(shards);
  // The merged folder gets the pictures, so that it can be exported after the shards are deleted.
  // Files are read a second time, so that only one shard's pictures are in memory at once.
  const target = storeIn(out);
  const features = new Map<string, Uint8Array>();
  const show = progressLine();
  let copied = 0;
  for await (const { run, store } of runsAt(paths)) {
    for (const key of pictureKeys(run.records)) {
      const picture = await store.get(key);
      if (picture) await target.put(key, picture);
    }
    for (const key of featureKeys(run.records)) {
      const vector = await store.get(key);
      if (vector) features.set(key, vector.slice());
    }
    show(++copied / shards.length, 'of the pictures copied');
  }
  const get = (key: string): Promise<Uint8Array | undefined> => Promise.resolve(features.get(key));
  await writeOutputs(
    out,
    { ...merged, groups: await measureGroups(merged.records, { get }) },
    target,
  );
}

export function addMergeCommand(program: Command): void {
  program
    .command('merge')
    .description('join the shards of one run')
    .argument('<shards...>', 'the --out folder of each shard, or the ZIP file that a page saved')
    .requiredOption('--out <folder>', 'where the outputs go')
    .action(merge);
}
