import { countOf } from '../../core/format.ts';
import { mean } from '../../core/numbers.ts';
import { type Interval, proportionInterval } from '../../core/statistics.ts';
import { watermarks } from '../../watermarks/registry.ts';
import { hasPublicKey } from '../../watermarks/spec.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { type CompleteExperiment, conditionsOf } from '../experiment.ts';
import { type Rates, successRates, tooFewNegatives } from '../rates.ts';
import { CLEAN, type Environment, type QualityRecord, type Work } from '../records.ts';
import type { Run } from '../run.ts';

export const REPORT_VERSION = 1;

/** One watermark under one attack. The rates are at the experiment's `target_fpr`. */
export interface Result extends Rates {
  watermark: string;
  attack: string;
  /** Of the marked pictures. */
  mean_score: number;
  mean_unmarked_score: number;
  /** Means of the method's own statistics. That of `is_watermarked` is the rate of its own verdict. */
  mean_marked: Record<string, number>;
  mean_unmarked: Record<string, number>;
  /** "analytic" or "calibrated". */
  p_value_kind: string;
  /** What stands in for a part of the published method. */
  substitute?: string;
  /** How often the right key or message was found in a marked picture, among so many. */
  identification?: { accuracy: number; accuracy_ci: Interval; choices: number };
}

export interface Report {
  version: typeof REPORT_VERSION;
  experiment: CompleteExperiment;
  environment: Environment;
  results: Result[];
  /** Means over the samples. */
  quality: (QualityRecord & { n: number })[];
  work: Work;
  /** What a reader must know to read the numbers rightly. */
  notes: string[];
}

export interface Condition {
  watermark: string;
  attack: string;
  marked: Detection[];
  unmarked: Detection[];
}

/** The run's detections by watermark and attack, in the experiment's order. */
export function groupDetections({ experiment, records }: Run): Condition[] {
  const groups = new Map<string, Condition>();
  for (const { label: watermark } of experiment.watermarks) {
    for (const [attack] of conditionsOf(experiment)) {
      groups.set(JSON.stringify([watermark, attack]), {
        watermark,
        attack,
        marked: [],
        unmarked: [],
      });
    }
  }
  for (const { watermark, attack, marked, detection } of records.flatMap(({ scores }) => scores)) {
    groups
      .get(JSON.stringify([watermark, attack]))
      ?.[marked ? 'marked' : 'unmarked'].push(detection);
  }
  return [...groups.values()].filter(({ marked }) => marked.length > 0);
}

export function scoresOf(detections: readonly Detection[]): number[] {
  return detections.map(({ score }) => score);
}

function meanDetails(detections: Detection[]): Record<string, number> {
  const names = Object.keys(detections[0]).filter(
    (name) =>
      !['score', 'identity', 'identified', 'choices'].includes(name) &&
      !/(^|_)p(_value)?$/.test(name) &&
      typeof detections[0][name] !== 'string',
  );
  return Object.fromEntries(
    names.map((name) => [name, mean(detections.map((each) => Number(each[name])))]),
  );
}

function resultOf({ watermark, attack, marked, unmarked }: Condition, target_fpr: number): Result {
  const { roc: _roc, ...rates } = successRates(scoresOf(marked), scoresOf(unmarked), {
    target_fpr,
  });
  const { p_value_kind, substitute, choices } = marked[0];
  const right = marked.filter(({ identified }) => identified).length;
  return {
    watermark,
    attack,
    ...rates,
    mean_score: mean(scoresOf(marked)),
    mean_unmarked_score: mean(scoresOf(unmarked)),
    mean_marked: meanDetails(marked),
    mean_unmarked: meanDetails(unmarked),
    p_value_kind: String(p_value_kind),
    ...(substitute !== undefined && { substitute: String(substitute) }),
    ...(choices !== undefined && {
      identification: {
        accuracy: right / marked.length,
        accuracy_ci: proportionInterval(right, marked.length),
        choices: Number(choices),
      },
    }),
  };
}

function meanQuality({ records }: Run): Report['quality'] {
  return (records.at(0)?.quality ?? []).map(({ watermark, metric }, index) => {
    const all = records.map(({ quality }) => quality[index]);
    const [marked, unmarked] = (['marked', 'unmarked'] as const).map((side) =>
      all.flatMap((each) => each[side] ?? []),
    );
    const reason = all.find((each) => each.reason)?.reason;
    const meanOf = (values: number[]): number | null => (values.length > 0 ? mean(values) : null);
    return {
      watermark,
      metric,
      marked: meanOf(marked),
      unmarked: meanOf(unmarked),
      n: marked.length,
      ...(reason && { reason }),
    };
  });
}

function notesOn({ experiment, records, samples }: Run, results: Result[]): string[] {
  const { detection, dataset, attacks, metrics, model } = experiment;
  const labelsWhere = (test: (spec: (typeof experiment.watermarks)[number]) => boolean): string =>
    experiment.watermarks
      .filter(test)
      .map(({ label }) => label)
      .join(', ');
  const replacing = labelsWhere((spec) => watermarks.get(spec.algorithm_name).replacesNoise);
  const clean = results.filter(({ attack }) => attack === CLEAN);
  const calibrated = clean
    .flatMap((result) => (result.p_value_kind === 'calibrated' ? result.watermark : []))
    .join(', ');
  const open = labelsWhere(hasPublicKey);
  return [
    records.length < samples &&
      `These results cover ${records.length} of ${countOf(samples, 'sample')}.`,
    samples < dataset.max_samples && `The dataset has only ${countOf(samples, 'prompt')}.`,
    records.length > 0 && tooFewNegatives(records.length, detection.target_fpr),
    Object.keys(attacks).length > 0 &&
      (detection.attack_negatives
        ? 'Unmarked pictures (negatives) are attacked too, in the same way as marked ones.'
        : 'Unmarked pictures (negatives) are not attacked.'),
    'Each threshold is fitted to the unmarked scores beside it. The 95% intervals treat it as fixed.',
    replacing &&
      metrics.length > 0 &&
      `The mark of ${replacing} replaces the start noise, which gives another picture of the same prompt. Low similarity to the unmarked picture is not damage.`,
    ...clean.map(
      ({ watermark, substitute }) => substitute && `${watermark} uses a substitute: ${substitute}.`,
    ),
    calibrated
      ? `The p-values of ${calibrated} are calibrated on unmarked pictures. Any others are analytic.`
      : 'The p-values are analytic.',
    open && `The key of ${open} is the public default: anyone can detect or forge it.`,
    model === 'pocket' &&
      "The pocket model is small and made for teaching and testing. Its scores do not predict Stable Diffusion's.",
  ].filter((note): note is string => Boolean(note));
}

export function buildReport(run: Run): Report {
  const { experiment, environment, work } = run;
  const results = groupDetections(run).map((group) =>
    resultOf(group, experiment.detection.target_fpr),
  );
  return {
    version: REPORT_VERSION,
    experiment,
    environment,
    results,
    quality: meanQuality(run),
    work,
    notes: notesOn(run, results),
  };
}
