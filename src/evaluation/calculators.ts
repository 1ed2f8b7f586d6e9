/** The success-rate calculators, under the names and result keys that MarkDiffusion users know. */

import { InputError } from '../core/errors.ts';
import { choice, fields, flag, number, validate } from '../core/schema.ts';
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
  rule: Rule,
  reverse: boolean,
): SuccessRates {
  const scoreOf = (outcome: number | boolean): number =>
    typeof outcome === 'boolean' ? Number(outcome) : outcome;
  const rates = successRates(marked.map(scoreOf), unmarked.map(scoreOf), rule, reverse);
  return {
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
}

const reverse = flag('A lower score means marked.').default(false);

/** Rates of verdicts, or of scores at a threshold that was fixed beforehand. */
export class FundamentalSuccessRateCalculator {
  readonly #threshold: number;
  readonly #reverse: boolean;

  constructor(options: { threshold?: number; reverse?: boolean } = {}) {
    const threshold = number(-Number.MAX_VALUE, Number.MAX_VALUE, 'Marked from here on.').default(
      0.5,
    );
    const settings = validate(fields({ threshold, reverse }), options, 'options');
    [this.#threshold, this.#reverse] = [settings.threshold, settings.reverse];
  }

  calculate(watermarked: Outcomes, unwatermarked: Outcomes): SuccessRates {
    const verdicts = [...watermarked, ...unwatermarked].every(
      (outcome) => typeof outcome === 'boolean',
    );
    const threshold = verdicts ? 0.5 : this.#threshold;
    return calculate(watermarked, unwatermarked, { threshold }, this.#reverse && !verdicts);
  }
}

/** Rates at a threshold that is fitted to the scores themselves. `target_fpr` implies its rule. */
export class DynamicThresholdSuccessRateCalculator {
  readonly #rule: Rule;
  readonly #reverse: boolean;

  constructor(
    options: { rule?: 'best' | 'target_fpr'; target_fpr?: number; reverse?: boolean } = {},
  ) {
    const schema = fields({
      rule: choice(['best', 'target_fpr'], 'How the threshold is fitted.').optional(),
      target_fpr: number(0, 1, 'Highest false positive rate.').optional(),
      reverse,
    });
    const { rule, target_fpr, ...settings } = validate(schema, options, 'options');
    if (rule !== undefined && (rule === 'best') !== (target_fpr === undefined)) {
      throw new InputError(
        'target_fpr goes with the rule "target_fpr" alone. Give both, or neither.',
      );
    }
    [this.#rule, this.#reverse] = [
      target_fpr === undefined ? 'best' : { target_fpr },
      settings.reverse,
    ];
  }

  calculate(watermarked: readonly number[], unwatermarked: readonly number[]): SuccessRates {
    return calculate(watermarked, unwatermarked, this.#rule, this.#reverse);
  }
}
