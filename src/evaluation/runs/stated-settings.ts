import type { Settings } from '../../core/settings/method.ts';
import type { Experiment } from '../experiment/experiment.ts';

/** A run's settings, with its watermarks by their labels. A table of scores has only names and a target rate. */
export function statedSettings(experiment: Experiment): Settings {
  const { table, watermarks, attacks, detection, dataset } = experiment;
  if (!table) {
    const byLabel = Object.fromEntries(watermarks.map((spec) => [spec.label, spec]));
    return { ...experiment, watermarks: byLabel };
  }
  const labels = watermarks.map(({ label }) => label);
  return {
    table,
    dataset: { max_samples: dataset.max_samples },
    detection: { target_fpr: detection.target_fpr },
    watermarks: Object.fromEntries(labels.map((label) => [label, { label }])),
    attacks,
  };
}
