import { ATTACK_PRESETS } from '../attacks/presets.ts';
import { formatPercent } from '../core/format.ts';
import { buildReport, type Report } from '../evaluation/report/report.ts';
import type { Result } from '../evaluation/report/results.ts';
import type { Analyzer } from './analyzers.ts';
import type { Editor } from './editors.ts';
import { chainOf, type PipelineOptions, runPipeline } from './pipeline.ts';
import type { AutoWatermark } from './watermark.ts';

export interface SuiteOptions extends PipelineOptions {
  /** Default: JPEG 75, a 3×3 blur, noise of 0.05 and a turn of 15°. */
  attacks?: Record<string, Editor[]>;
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

async function evaluateAll(
  marks: readonly AutoWatermark[],
  options: SuiteOptions,
): Promise<Evaluation[]> {
  const { attacks, analyzers, target_fpr } = options;
  const run = await runPipeline(marks, options, {
    attacks: attacks
      ? Object.fromEntries(
          Object.entries(attacks).map(([name, editors]) => [name, chainOf(editors)]),
        )
      : ATTACK_PRESETS.suite.attacks,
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
  options: SuiteOptions,
): Promise<Evaluation> {
  return (await evaluateAll([watermark], options))[0];
}

/** One row for each watermark, from one run in which they share their unmarked pictures. */
export async function compareAlgorithms(
  marks: readonly AutoWatermark[],
  options: SuiteOptions,
): Promise<Record<string, string | number | null>[]> {
  const prefixed = (prefix: string, values: Record<string, number>): object =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [prefix + name, value]));
  return (await evaluateAll(marks, options)).map(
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
