/** What a report must say about the plugins that its methods came from. */

import { countOf, formatList } from '../../../core/formats/display.ts';
import type { PluginRecord } from '../../../core/settings/plugin.ts';
import { hasOwnGenerator } from '../../../watermarks/methods.ts';
import { type Experiment, stepsOf } from '../../experiment/experiment.ts';
import type { Caveat } from './caveats.ts';

const MOST_NAMED = 8;

function dependenciesOf({ files, packages }: PluginRecord): string[] {
  const all = [
    ...Object.entries(packages).map(([name, version]) => `${name} ${version}`),
    ...Object.entries(files).map(([name, digest]) => `${name} (${digest.slice(0, 16)})`),
  ];
  const rest = all.length - MOST_NAMED;
  return rest > 0 ? [...all.slice(0, MOST_NAMED), countOf(rest, 'more file')] : all;
}

export function pluginNotes(experiment: Experiment): (string | Caveat)[] {
  const { plugins = [], watermarks, pictures } = experiment;
  const used = [
    experiment.model,
    ...watermarks.map(({ algorithm_name }) => algorithm_name),
    ...stepsOf(experiment).map(({ name }) => name),
    ...experiment.metrics,
    ...experiment.quality.attack_metrics,
  ];
  const notes = plugins.flatMap((plugin) => {
    const methods = plugin.methods.filter(({ name }) => used.includes(name));
    const names = methods.map(({ name }) => name);
    const dependencies = dependenciesOf(plugin);
    const uses = dependencies.length > 0 ? ` It uses ${formatList(dependencies)}.` : '';
    const own = new Set(methods.flatMap((method) => method.notes ?? []));
    return [
      `${formatList(names)} came from the plugin ${plugin.file}, with SHA-256 ${plugin.sha256}.${uses}`,
      ...[...own].map((text) => ({ text })),
    ];
  });
  const generating = pictures ? [] : watermarks.filter(hasOwnGenerator).map(({ label }) => label);
  if (generating.length === 0 || watermarks.length === 1) return notes;
  return [
    ...notes,
    {
      text: `The marked and unmarked pictures of ${formatList(generating)} came from the plugin's own generator. A difference from another watermark may be due to the generator.`,
    },
  ];
}
