import type { Command } from 'commander';
import { join } from 'node:path';
import sharp from 'sharp';
import { paperFiles } from '../../evaluation/report/outputs.ts';
import { writeBundle } from '../../evaluation/runs/bundle.ts';
import { writeWhole } from '../../platform/node/files.ts';
import { fromHere, print, progressLine } from '../io.ts';
import { commandPlatform } from '../platform.ts';
import { readableLines } from '../readable.ts';
import { readRun, storeIn } from './run.ts';

async function exportRun(folder: string, { out }: { out: string }): Promise<void> {
  const run = await readRun(folder);
  const show = progressLine();
  if (/\.zip$/i.test(out)) {
    await writeWhole(
      fromHere(out),
      writeBundle(run, storeIn(folder), commandPlatform(), (share) => show(share, 'packed')),
    );
    return print({ files: [out] }, () => readableLines([out]));
  }
  const files: string[] = [];
  const write = (path: string, content: string | Uint8Array): Promise<void> =>
    writeWhole(fromHere(files[files.push(join(out, path)) - 1]), content);
  const entries = Object.entries(paperFiles(run));
  for (const [index, [path, text]] of entries.entries()) {
    await write(path, text);
    if (path.endsWith('.svg'))
      await write(
        path.replace(/svg$/, 'png'),
        await sharp(Buffer.from(text), { density: 288 }).png().toBuffer(),
      );
    show((index + 1) / entries.length, 'written');
  }
  print({ files }, () => readableLines(files));
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description(
      "write a run's tables, charts and methods paragraph, or all of it as a ZIP file for the page",
    )
    .argument('<folder>', 'the --out folder of run or merge')
    .requiredOption('--out <path>', 'a folder, or a name that ends in .zip')
    .action(exportRun);
}
