import type { Command } from 'commander';
import { join } from 'node:path';
import sharp from 'sharp';
import { InputError } from '../../core/errors.ts';
import { FONT_FILE } from '../../evaluation/report/figures/pdf.ts';
import { renderPaper } from '../../evaluation/report/paper.ts';
import { writeBundle } from '../../evaluation/runs/bundle.ts';
import { PACKAGE_ROOT } from '../../platform/node/index.ts';
import { print, progressLine, tell } from '../io.ts';
import { checkOutputFile, checkOutputFolder, saveFile, saveFiles } from '../output.ts';
import { commandPlatform } from '../platform.ts';
import { readableLines } from '../readable.ts';
import { readRun, storeIn } from './run.ts';

/** sharp has no other way to load a font. Without it, a machine that lacks Helvetica's kin would cut labels off. */
async function loadChartFont(): Promise<void> {
  const fontfile = join(PACKAGE_ROOT, 'models/fonts', FONT_FILE);
  await sharp({ text: { text: 'A', font: 'Arimo', fontfile } })
    .png()
    .toBuffer();
}

async function exportRun(
  folder: string,
  { out, logRoc }: { out: string; logRoc?: boolean },
): Promise<void> {
  const run = await readRun(folder);
  const show = progressLine();
  if (/\.zip$/i.test(out)) {
    if (logRoc)
      throw new InputError(
        '--log-roc is for the charts of a paper. Give --out a folder, not a ZIP file.',
      );
    checkOutputFile(out);
    const bundle = writeBundle(run, storeIn(folder), commandPlatform(), {
      onProgress: (share) => show(share, 'packed'),
      onNote: (note) => tell(`Note: ${note}`),
    });
    await saveFile(out, bundle);
    return print({ files: [out] }, () => readableLines([out]));
  }
  checkOutputFolder(out);
  const contents = await renderPaper(run, storeIn(folder), commandPlatform(), {
    logRoc,
    onProgress: (share) => show(share / 2, 'written'),
    onNote: (note) => tell(`Note: ${note}`),
  });
  await loadChartFont();
  const drawings = Object.keys(contents).filter((path) => path.endsWith('.svg'));
  for (const [index, path] of drawings.entries()) {
    const image = sharp(Buffer.from(contents[path]), { density: 288 });
    contents[path.replace(/svg$/, 'png')] = await image.png().toBuffer();
    show(0.5 + (index + 1) / drawings.length / 2, 'written');
  }
  await saveFiles(out, contents);
  const files = Object.keys(contents).map((path) => join(out, path));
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
    .option('--log-roc', 'give ROC curves a logarithmic axis of false positive rates')
    .action(exportRun);
}
