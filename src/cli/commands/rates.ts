import type { Command } from 'commander';
import { InputError, withErrorContext } from '../../core/errors.ts';
import { number, validate } from '../../core/settings/schema.ts';
import { readScores } from '../../evaluation/runs/score-table.ts';
import { type Rule, successRates, thresholdNote } from '../../evaluation/statistics/rates.ts';
import { numeric, print, tell } from '../io.ts';
import { type ScoreFileOptions, scoreFileText, withScoreFileOptions } from '../score-file.ts';

interface RatesOptions extends ScoreFileOptions {
  targetFpr?: number;
  threshold?: number;
  reverse?: boolean;
  roc?: boolean;
}

function ruleOf({ targetFpr, threshold }: RatesOptions): Rule {
  if ((targetFpr === undefined) === (threshold === undefined)) {
    throw new InputError('give either --target-fpr or --threshold, such as --target-fpr 0.01.');
  }
  if (threshold !== undefined) return { threshold };
  return { target_fpr: validate(number(0, 1, 'A rate.'), targetFpr, '--target-fpr') };
}

async function rates(file: string, options: RatesOptions): Promise<void> {
  const rule = ruleOf(options);
  const text = await scoreFileText(file, options);
  const { marked, unmarked, groups, notes } = withErrorContext(file, () =>
    readScores(text, options.decimal, options.column),
  );
  const { roc, ...result } = withErrorContext(file, () =>
    successRates(marked, unmarked, rule, options.reverse),
  );
  if (groups > 1) {
    result.warnings.push(
      `These rates pool ${groups} combinations of watermark and attack. For one of them, keep only its rows. "tidemark report" gives each its own rates.`,
    );
  }
  for (const note of [...notes, ...result.warnings, thresholdNote(result)])
    if (note) tell(`Note: ${note}`);
  print({ ...result, ...(notes.length > 0 && { notes }), ...(options.roc && { roc }) });
}

export function addRatesCommand(program: Command): void {
  withScoreFileOptions(program.command('rates'))
    .description('success rates from a table of scores')
    .argument('<scores>', 'a table with the columns marked (1 or 0) and score')
    .option(
      '--target-fpr <F>',
      'use the most permissive threshold within this rate',
      numeric('--target-fpr'),
    )
    .option('--threshold <T>', 'count scores from this value on as marked', numeric('--threshold'))
    .option('--reverse', 'a lower score means marked')
    .option('--roc', 'also print the ROC curve')
    .action(rates);
}
