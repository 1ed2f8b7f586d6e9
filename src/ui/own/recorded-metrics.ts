import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import type { MetricInfo } from '../../lab/background/experiment-service.ts';

/** The metrics that a run's plugins added, which the page's catalogue lacks. */
export function recordedMetrics({ plugins = [] }: Experiment): MetricInfo[] {
  return plugins.flatMap(({ file, methods }) =>
    methods
      .filter(({ kind }) => kind === 'metric')
      .map(({ name, citation = '', unit = '', higher_is_better = true }) => ({
        name,
        title: name,
        summary: `From the plugin ${file}.`,
        citation,
        unit,
        higherIsBetter: higher_is_better,
        kind: 'compared',
      })),
  );
}
