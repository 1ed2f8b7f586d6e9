import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import type { SavedState } from './saved-state.ts';
import { defaultInspectSettings, type InspectSettings, LINK_KEY } from './view-settings.ts';
import { linkName, type OpenedLink, type Workspace } from './workspace.ts';

export function openInspectLink(
  workspace: Workspace,
  link: OpenedLink,
): SavedState<InspectSettings> {
  return workspace.open<InspectSettings>(
    `${linkName(link)}/inspect`,
    () => {
      const { experiment, inspect } = link.shared;
      const { model, vae, generation, detection, dataset, seed, watermarks } =
        experiment as unknown as Experiment;
      const { algorithm_name, label: _label, ...parameters } = watermarks[0];
      const defaults = defaultInspectSettings();
      return {
        ...defaults,
        ...inspect,
        photograph: inspect?.photograph ?? defaults.photograph,
        prompt: dataset.prompts?.[0] ?? defaults.prompt,
        seed,
        key: LINK_KEY,
        linkAlgorithm: algorithm_name,
        parameters: { [LINK_KEY]: parameters },
        modelSettings: { model, vae, generation, detection },
      };
    },
    { keepsHistory: true },
  );
}
