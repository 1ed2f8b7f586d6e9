import { ATTACK_PRESETS } from '../attacks/presets.ts';
import { formatPercent } from '../core/formats/display.ts';
import { anyObject, number, pathTo, validate } from '../core/settings/schema.ts';
import { buildReport, type Report } from '../evaluation/report/report.ts';
import type { Result } from '../evaluation/report/results.ts';
import type { Analyzer } from './analyzers.ts';
import { BaseDataset } from './datasets.ts';
import type { Editor } from './editors.ts';
import {
  analyzerList,
  chainOf,
  checkWatermarks,
  editorList,
  type PipelineOptions,
  readPipelineOptions,
  runPipeline,
} from './pipeline.ts';
import type { AutoWatermark } from './watermark.ts';

export interface SuiteOptions extends PipelineOptions {
  /** Default: JPEG 75, a 3×3 blur, noise of 0.05 and a turn of 15°. */
  attacks?: Record<string, Editor | Editor[]>;
  /** Default: PSNR, SSIM and LPIPS. */
  analyzers?: Analyzer[];
  target_fpr?: number;
}

export interface Evaluation {
  detectability: Result;
  /** The mean score under each attack. Scores of different watermarks cannot be compared; rates can. */
  robustness: Record<string, number>;
  robustness_tpr: Record<string, number>;
  robustness_auc: Record<string, number>;
  quality: Record<string, number | null>;
  report: Report;
}

type SuiteArguments =
  | [options: SuiteOptions]
  | [dataset: BaseDataset, attacks?: SuiteOptions['attacks'], options?: Partial<SuiteOptions>];

const SHAPE = {
  attacks: anyObject.optional(),
  analyzers: analyzerList.optional(),
  target_fpr: number(0, 1, 'False positive rate at which rates are read.').optional(),
};

async function evaluateAll(
  owner: string,
  marks: readonly AutoWatermark[],
  given: SuiteArguments,
): Promise<Evaluation[]> {
  checkWatermarks(marks);
  // After a dataset, the second object holds the attacks and not the options.
  const complete = given[0] instanceof BaseDataset && given.length === 2 ? [...given, {}] : given;
  const options: SuiteOptions = readPipelineOptions(owner, complete, SHAPE, {
    positions: ['dataset', 'attacks'],
  });
  const { attacks, analyzers, target_fpr } = options;
  const chains = Object.entries(attacks ?? {}).map(([name, value]) => {
    const editors = [value].flat();
    validate(editorList, editors, `${owner}: ${pathTo('attacks', name)}`);
    return [name, chainOf(marks[0], editors)] as const;
  });
  const run = await runPipeline(marks, options, {
    attacks: attacks ? Object.fromEntries(chains) : ATTACK_PRESETS.suite.attacks,
    metrics: analyzers?.map(({ metric }) => metric.name) ?? ['PSNR', 'SSIM', 'LPIPS'],
    detection: { target_fpr },
  });
  const report = buildReport(run);
  return marks.map(({ spec: { label } }) => {
    const [detectability, ...attacked] = report.results.filter(
      ({ watermark }) => watermark === label,
    );
    const [robustness, robustness_tpr, robustness_auc] = (
      ['mean_score', 'tpr', 'auc'] as const
    ).map((name) => Object.fromEntries(attacked.map((result) => [result.attack, result[name]])));
    const quality = Object.fromEntries(
      report.quality
        .filter(({ watermark }) => watermark === label)
        .map(({ metric, marked }) => [metric, marked]),
    );
    return { detectability, robustness, robustness_tpr, robustness_auc, quality, report };
  });
}

/** Detectability, robustness and quality of one watermark. */
export async function comprehensiveEvaluation(
  watermark: AutoWatermark,
  ...given: SuiteArguments
): Promise<Evaluation> {
  return (await evaluateAll('comprehensiveEvaluation', [watermark], given))[0];
}

/** One row for each watermark, from one run in which they share their unmarked pictures. */
export async function compareAlgorithms(
  marks: readonly AutoWatermark[],
  ...given: SuiteArguments
): Promise<Record<string, string | number | null>[]> {
  const prefixed = (prefix: string, values: Record<string, number>): object =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [prefix + name, value]));
  return (await evaluateAll('compareAlgorithms', marks, given)).map(
    ({
      detectability: { watermark, tpr, auc, substitute },
      quality,
      robustness,
      robustness_tpr,
      report,
    }) => ({
      Algorithm: watermark,
      [`TPR@${formatPercent(report.experiment.detection.target_fpr)}FPR`]: tpr,
      AUC: auc,
      ...quality,
      ...prefixed('Rob_', robustness),
      ...prefixed('TPR_', robustness_tpr),
      ...(substitute && { Substitute: substitute }),
    }),
  );
}

export {
  compareAlgorithms as compare_algorithms,
  comprehensiveEvaluation as comprehensive_evaluation,
};
