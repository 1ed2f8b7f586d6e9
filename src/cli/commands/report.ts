import { basename } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { type Command, Option } from 'commander';
import { InputError, withErrorContext } from '../../core/errors.ts';
import { toJson } from '../../core/formats/text.ts';
import { number, validate } from '../../core/settings/schema.ts';
import { noStore } from '../../evaluation/pipeline/stores.ts';
import { renderReport } from '../../evaluation/report/html.ts';
import { buildReport } from '../../evaluation/report/report.ts';
import { RUN_FILE } from '../../evaluation/runs/bundle.ts';
import { FILE_SCORE_COLUMNS, joinScores, readManifest } from '../../evaluation/runs/manifest.ts';
import { shardLines } from '../../evaluation/runs/run-file.ts';
import { runFromScores } from '../../evaluation/runs/table-run.ts';
import { numeric, print, tell } from '../io.ts';
import { checkOutputFolder, saveFiles } from '../output.ts';
import { commandPlatform } from '../platform.ts';
import { readableReport } from '../readable.ts';
import { type ScoreFileOptions, scoreFileText, withScoreFileOptions } from '../score-file.ts';

interface ReportOptions extends ScoreFileOptions {
  out: string;
  targetFpr: number;
  threshold?: 'fitted' | 'p_value';
  manifest?: string;
  reverse?: boolean;
  reverseOnly?: string[];
}

async function readScoreTable(file: string, options: ReportOptions): Promise<string> {
  const { manifest } = options;
  if (manifest === undefined) return scoreFileText(file, options);
  if (options.column)
    throw new InputError('--column cannot go with --manifest. Head the columns file and score.');
  const text = await scoreFileText(file, options, FILE_SCORE_COLUMNS);
  const listed = await scoreFileText(manifest, {});
  const rows = withErrorContext(manifest, () => readManifest(listed));
  return withErrorContext(file, () => joinScores(rows, text));
}

async function report(file: string, given: ReportOptions): Promise<void> {
  const { out, targetFpr, reverse, reverseOnly, decimal, column } = given;
  const target_fpr = validate(number(0, 1, 'A rate.'), targetFpr, '--target-fpr');
  checkOutputFolder(out);
  // V8 would let the heap grow to four times the records before it collects any garbage.
  setFlagsFromString('--heap-growing-percent=30');
  const text = await readScoreTable(file, given);
  const options = {
    name: basename(file),
    target_fpr,
    threshold: given.threshold,
    reverse: reverseOnly ?? reverse,
    decimal,
    columns: column,
  };
  const run = withErrorContext(file, () => runFromScores(text, options));
  const built = withErrorContext(file, () => buildReport(run));
  const platform = commandPlatform();
  await saveFiles(out, {
    'report.json': toJson(built),
    'report.html': await renderReport(run, built, noStore, platform),
    [RUN_FILE]: shardLines(run),
  });
  for (const note of built.notes) tell(`Note: ${note}`);
  tell(`Wrote report.json and report.html in ${out}`);
  print(built, readableReport);
}

export function addReportCommand(program: Command): void {
  withScoreFileOptions(program.command('report'))
    .description('build the full report from a table of scores that any tool made')
    .argument(
      '<scores>',
      'a table with the columns watermark, attack, sample, marked (1 or 0) and score',
    )
    .requiredOption('--out <folder>', 'where the report goes')
    .option(
      '--target-fpr <F>',
      'the false positive rate at which detection is read',
      numeric('--target-fpr'),
      0.01,
    )
    .addOption(
      new Option(
        '--threshold <kind>',
        'p_value accepts a row whose p_value is at most the target',
      ).choices(['fitted', 'p_value']),
    )
    .option('--manifest <file>', 'from export-attacked; the table then needs only file and score')
    .option('--reverse', 'a lower score means marked')
    .option(
      '--reverse-only <watermark>',
      'a lower score means marked for this watermark; may be repeated',
      (label, earlier: string[] = []) => [...earlier, label],
    )
    .action(report);
}
