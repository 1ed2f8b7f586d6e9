/** The success-rate calculators, under the names and result keys that MarkDiffusion users know. */

import { InputError } from '../../core/errors.ts';
import { choice, fields, flag, number, validate } from '../../core/settings/schema.ts';
import {
  checkClasses,
  type Label,
  labels,
  namedArguments,
  withListedKeys,
} from './calculator-arguments.ts';
import { type Rates, type Roc, type Rule, successRates } from './rates.ts';

export interface SuccessRates extends Rates {
  roc: Roc;
  TPR: number;
  TNR: number;
  FPR: number;
  FNR: number;
  P: number;
  R: number;
  F1: number;
  ACC: number;
  AUC: number;
  FPR_ROC: number[];
  TPR_ROC: number[];
}

type Outcomes = readonly (number | boolean)[];

function calculate(
  marked: Outcomes,
  unmarked: Outcomes,
  settings: { rule: Rule; reverse: boolean; labels?: readonly Label[] },
): SuccessRates {
  checkClasses(settings.labels, marked.length, unmarked.length);
  const scoreOf = (outcome: number | boolean): number =>
    typeof outcome === 'boolean' ? Number(outcome) : outcome;
  const rates = successRates(
    marked.map(scoreOf),
    unmarked.map(scoreOf),
    settings.rule,
    settings.reverse,
  );
  const all = {
    ...rates,
    TPR: rates.tpr,
    TNR: rates.tnr,
    FPR: rates.fpr,
    FNR: rates.fnr,
    P: rates.precision,
    R: rates.recall,
    F1: rates.f1_score,
    ACC: rates.accuracy,
    AUC: rates.auc,
    FPR_ROC: rates.roc.fpr,
    TPR_ROC: rates.roc.tpr,
  };
  return withListedKeys(all, settings.labels);
}

interface SharedOptions {
  /** The result keys to list, such as `TPR`, or "watermarked" or "unwatermarked" for each score. */
  labels?: readonly string[];
  reverse?: boolean;
}

export interface FundamentalOptions extends SharedOptions {
  threshold?: number;
}

export interface DynamicOptions extends SharedOptions {
  rule?: 'best' | 'target_fpr';
  target_fpr?: number | null;
}

const reverse = flag('A lower score means marked.').default(false);

/** Rates of verdicts, or of scores at a threshold that was fixed beforehand. */
export class FundamentalSuccessRateCalculator {
  readonly #settings: { threshold: number; reverse: boolean; labels?: Label[] };

  constructor(options?: FundamentalOptions);
  constructor(labels: readonly string[], options?: FundamentalOptions);
  constructor(...given: unknown[]) {
    const threshold = number(-Number.MAX_VALUE, Number.MAX_VALUE, 'Marked from here on.');
    const schema = fields({ labels, threshold: threshold.default(0.5), reverse });
    this.#settings = validate(schema, namedArguments(given, ['labels']), 'options');
  }

  calculate(watermarked: Outcomes, unwatermarked: Outcomes): SuccessRates {
    const { threshold, ...settings } = this.#settings;
    const verdicts = [...watermarked, ...unwatermarked].every(
      (outcome) => typeof outcome === 'boolean',
    );
    return calculate(watermarked, unwatermarked, {
      labels: settings.labels,
      rule: { threshold: verdicts ? 0.5 : threshold },
      reverse: settings.reverse && !verdicts,
    });
  }
}

/** Rates at a threshold that is fitted to the scores themselves. `target_fpr` implies its rule. */
export class DynamicThresholdSuccessRateCalculator {
  readonly #settings: { rule: Rule; reverse: boolean; labels?: Label[] };

  constructor(options?: DynamicOptions);
  constructor(labels: readonly string[], options?: DynamicOptions);
  constructor(
    labels: readonly string[] | undefined,
    rule?: DynamicOptions['rule'],
    target_fpr?: number | null,
    reverse?: boolean,
  );
  constructor(...given: unknown[]) {
    const schema = fields({
      labels,
      rule: choice(['best', 'target_fpr'], 'How the threshold is fitted.').optional(),
      target_fpr: number(0, 1, 'Highest false positive rate.').nullish(),
      reverse,
    });
    const options = namedArguments(given, ['labels', 'rule', 'target_fpr', 'reverse']);
    const { rule, target_fpr = null, ...settings } = validate(schema, options, 'options');
    if (rule !== undefined && (rule === 'best') !== (target_fpr === null)) {
      throw new InputError(
        'target_fpr goes with the rule "target_fpr" alone. Give both, or neither.',
      );
    }
    this.#settings = { ...settings, rule: target_fpr === null ? 'best' : { target_fpr } };
  }

  calculate(watermarked: readonly number[], unwatermarked: readonly number[]): SuccessRates {
    return calculate(watermarked, unwatermarked, this.#settings);
  }
}
