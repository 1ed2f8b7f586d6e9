import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import { recall, remember } from '../engine/preferences.ts';
import { demoDraft, type Draft } from './form.ts';

export const draft: Draft = $state({ ...demoDraft(), ...recall<Partial<Draft>>('draft', {}) });

export function loadDraft(experiment: Experiment, fromLink = false): void {
  const {
    model,
    vae,
    paper,
    dataset,
    pictures,
    seed,
    generation,
    detection,
    watermarks,
    attacks,
    searches,
    metrics,
    quality,
  } = structuredClone(experiment);
  const { name, prompts, max_samples, file: _file, ...datasetOptions } = dataset;
  const loaded: Draft = {
    ...{
      model,
      vae,
      paper,
      seed,
      generation,
      detection,
      watermarks,
      metrics,
      datasetOptions,
      fromLink,
    },
    // If no cost metric is chosen, a sweep uses PSNR and SSIM.
    quality: {
      ...quality,
      attack_metrics: quality.attack_metrics.length > 0 ? quality.attack_metrics : undefined,
    },
    dataset: name ?? '',
    prompts: prompts?.map((prompt) => prompt.replaceAll('\n', ' ')).join('\n') ?? draft.prompts,
    samples: max_samples,
    pictures: pictures ? { ...pictures, dataset } : null,
    attacks: Object.entries({ ...attacks, ...searches }).map(([label, chain]) => ({
      label,
      chain,
      place: structuredClone(experiment.sweeps?.[label]),
    })),
  };
  // The prompts of the form stay as they are under an experiment that has none.
  const kept = pictures && {
    dataset: draft.dataset,
    datasetOptions: draft.datasetOptions,
    prompts: draft.prompts,
    samples: draft.samples,
  };
  Object.assign(draft, loaded, kept);
}

/** Drafts that were put aside: the user's own while a link or a lesson has the form, and that of the other kind of media. */
export const aside = $state(recall<{ own?: Draft; image?: Draft; video?: Draft }>('aside', {}));

export function putAside(name: keyof typeof aside): void {
  if (name !== 'own' || !aside.own) aside[name] = $state.snapshot(draft) as Draft;
  remember('aside', aside);
}

export function takeBack(name: keyof typeof aside, otherwise = demoDraft()): void {
  Object.assign(
    draft,
    { pictures: null, vae: undefined, paper: undefined },
    aside[name] ?? otherwise,
  );
  aside[name] = undefined;
  remember('aside', aside);
}
