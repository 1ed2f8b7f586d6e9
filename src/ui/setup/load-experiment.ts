import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import type { MethodInfo } from '../../lab/background/experiment-service.ts';
import { jsonCopy } from '../state/storage.ts';
import { withAutomaticNames } from './attack-names.ts';
import type { Draft } from './form.ts';

/** The points of each ablation as one entry with lists again, unless they no longer form a whole grid. */
function withLists(
  specs: Experiment['watermarks'],
  ablations: Experiment['ablations'] = {},
): Draft['watermarks'] {
  const places = new Map(Object.entries(ablations));
  return specs.flatMap((spec) => {
    const place = places.get(spec.label);
    if (!place) return spec;
    const { watermark, parameters } = place;
    const points = specs.filter(({ label }) => places.get(label)?.watermark === watermark);
    const lists = parameters.map(
      (name) => [name, [...new Set(points.map((point) => point[name]))]] as const,
    );
    const merged = points.map((point) => ({
      ...point,
      label: watermark,
      ...Object.fromEntries(lists),
    }));
    const gridSize = lists.reduce((size, [, values]) => size * values.length, 1);
    const areAlike = new Set(merged.map((entry) => JSON.stringify(entry))).size === 1;
    if (!areAlike || gridSize !== points.length) return spec;
    return spec === points[0] ? merged[0] : [];
  });
}

/** The form for an experiment. What the experiment has no use for, such as typed prompts, stays as it is in `current`. */
export function draftOf(
  experiment: Experiment,
  current: Draft,
  methods: readonly MethodInfo[],
): Draft {
  const {
    model,
    vae,
    paper,
    dataset,
    pictures,
    seed,
    seeds,
    vary_keys,
    generation,
    detection,
    watermarks: specs,
    ablations,
    metrics,
    quality,
    ...conditions
  } = jsonCopy(experiment);
  const { name, prompts, max_samples, file: _file, ...datasetOptions } = dataset;
  const watermarks = withLists(specs, ablations);
  const attacks = Object.entries({ ...conditions.attacks, ...conditions.searches }).map(
    ([label, chain]) => ({ label, chain, place: conditions.sweeps?.[label] }),
  );
  const samples = {
    dataset: name ?? '',
    datasetOptions,
    prompts: prompts?.map((prompt) => prompt.replaceAll('\n', ' ')).join('\n') ?? current.prompts,
    samples: max_samples,
  };
  return {
    ...current,
    ...{ model, vae, paper, seed, generation, detection, watermarks, metrics },
    moreSeeds: seeds?.slice(1).join(', '),
    vary_keys,
    ...(!pictures && samples),
    // If no cost metric is chosen, a sweep uses PSNR and SSIM.
    quality: {
      ...quality,
      attack_metrics: quality.attack_metrics.length > 0 ? quality.attack_metrics : undefined,
    },
    pictures: pictures ? { ...pictures, dataset } : null,
    attacks: withAutomaticNames(attacks, methods),
    fromLink: false,
    senderPictures: undefined,
  };
}

/** A folder here that has the name of someone else's is another folder, so the form asks for it. */
export function withSenderPictures(draft: Draft, identity?: string): Draft {
  const folders = draft.pictures;
  if (!folders) return draft;
  const isBuiltIn = folders.unmarked === PHOTOGRAPHS;
  if (isBuiltIn && Object.keys(folders.marked).length === 0) return draft;
  return {
    ...draft,
    pictures: { ...folders, unmarked: isBuiltIn ? PHOTOGRAPHS : '', marked: {} },
    senderPictures: { folders, identity },
  };
}
