/** What the page asks before a run: which methods there are, and whether an experiment is sound. */

import { attacks } from '../../attacks/registry.ts';
import { InputError, quote } from '../../core/errors.ts';
import { parseJson } from '../../core/formats/text.ts';
import type { Platform } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import {
  describeParameters,
  type Method,
  type ParameterInfo,
  type Settings,
} from '../../core/settings/method.ts';
import type { SkippedFile } from '../../datasets/picture-folder.ts';
import { loadPictureSet, type PicturesSpec } from '../../datasets/picture-set.ts';
import { VBENCH_FILES } from '../../datasets/published.ts';
import { datasets } from '../../datasets/registry.ts';
import { CATALOGUE, DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import {
  missingDownload,
  type ModelSummary,
  sourceNameOf,
  storedModels,
} from '../../diffusion/open-model.ts';
import { generationSchema } from '../../diffusion/settings.ts';
import { withMediaOf } from '../../evaluation/experiment/clips.ts';
import { readExperimentFile } from '../../evaluation/experiment/experiment-file.ts';
import { detectionSchema } from '../../evaluation/experiment/detection-settings.ts';
import {
  type CompleteExperiment,
  type Experiment,
  parseExperiment,
  qualitySchema,
} from '../../evaluation/experiment/experiment.ts';
import { helpersOf, otherWeightsOf } from '../../evaluation/experiment/needed-networks.ts';
import {
  complete,
  loadSamples,
  needsModel,
  withoutPrompts,
} from '../../evaluation/experiment/planner.ts';
import { parseWatermarks } from '../../evaluation/experiment/parse-watermarks.ts';
import { sampleCountOf } from '../../evaluation/experiment/repeats.ts';
import { passesPerSample, workPerSample } from '../../evaluation/experiment/workload.ts';
import { PAPER_NAMES, paperExperiment } from '../../evaluation/papers/papers.ts';
import { tooFewNegatives } from '../../evaluation/statistics/rates.ts';
import type { Metric } from '../../metrics/metric.ts';
import { metrics } from '../../metrics/registry.ts';
import { downloadSourceOf } from '../../networks/helpers/catalogue.ts';
import { readText } from '../../networks/model-files.ts';
import { allWatermarkMethods } from '../../watermarks/methods.ts';
import { blobFile } from '../files.ts';
import { hasOwnSecrets, readLink, type Shared, writeLink } from '../link.ts';
import {
  about,
  describe,
  describeWatermark,
  type MethodInfo,
  type WatermarkInfo,
} from '../method-info.ts';
import { type DenoiserSize, denoiserSize } from './denoiser-size.ts';

export type { MethodInfo, WatermarkInfo };

export interface MetricInfo extends Method {
  unit: string;
  higherIsBetter: boolean;
  kind: Metric['kind'];
  /** Bytes to download on first use. */
  download?: number;
}

export interface MethodCatalogue {
  watermarks: WatermarkInfo[];
  attacks: MethodInfo[];
  metrics: MetricInfo[];
  generation: ParameterInfo[];
  detection: ParameterInfo[];
  quality: ParameterInfo[];
  datasets: Method[];
  dimensions: string[];
  /** The pocket model's words, as groups of synonyms. */
  words: { scenes: string[][]; lights: string[][] };
}

export interface Forecast {
  experiment: CompleteExperiment;
  samples: number;
  generations: number;
  inversions: number;
  passes: number;
  /** Absent if the experiment needs no diffusion model. */
  denoiser?: DenoiserSize;
  /** Pictures that pixel watermarks mark or read. */
  pixelSteps: number;
  usesModel: boolean;
  /** Files of the folders that the run will leave out. */
  skipped: SkippedFile[];
  /** The hash of the names and contents of the pictures that it will use. */
  picturesIdentity?: string;
  warning?: string;
  /** What a run would download first. `isWeights` marks a diffusion model or an autoencoder. */
  downloads: { title: string; source: string; bytes?: number; isWeights?: boolean }[];
}

export class ExperimentService {
  readonly #platform: () => Promise<Platform>;

  constructor(platform: () => Promise<Platform>) {
    this.#platform = platform;
  }

  async methodCatalogue(): Promise<MethodCatalogue> {
    const words = await readText((await this.#platform()).bundled(DEFAULT_MODEL), 'words.json');
    return {
      watermarks: allWatermarkMethods().map(({ name }) => describeWatermark(name)),
      attacks: attacks.all().map(describe),
      metrics: metrics.all().map((metric) => ({
        ...about(metric),
        unit: metric.unit,
        higherIsBetter: metric.higherIsBetter,
        kind: metric.kind,
        download: metric.needs?.hub ? metric.needs.bytes : undefined,
      })),
      generation: describeParameters({ parameters: generationSchema }),
      detection: describeParameters({ parameters: detectionSchema }),
      quality: describeParameters({ parameters: qualitySchema }).filter(
        ({ type }) => type !== 'json',
      ),
      datasets: datasets.all().map(about),
      dimensions: Object.keys(VBENCH_FILES),
      words: parseJson(words) as MethodCatalogue['words'],
    };
  }

  /** The work that an experiment takes from an empty store. Throws if it is not sound. */
  async forecast(given: unknown): Promise<Forecast> {
    const parsed = parseExperiment(given);
    const platform = await this.#platform();
    const source = sourceNameOf(parsed.model);
    const stored = await storedModels(platform.files);
    const entry =
      CATALOGUE.find(({ id, hub }) => id === parsed.model && !hub) ??
      stored.find((each) => each.source === source)?.summary;
    const usesModel = needsModel(parsed);
    if (usesModel && !entry?.defaults)
      throw new InputError(
        `The model ${quote(parsed.model)} is not stored here. Get it on the Models page, or choose another.`,
      );
    const model = usesModel ? (entry as ModelSummary) : undefined;
    const published =
      parsed.dataset.name === undefined ? undefined : datasets.get(parsed.dataset.name);
    const rows = await loadSamples(parsed, platform).catch((error: unknown) =>
      published?.source && !parsed.pictures ? undefined : Promise.reject(error),
    );
    const experiment = complete(withMediaOf(parsed, rows?.pictures), model);
    const isUnconditional = model?.readsPrompts === false && !parsed.pictures;
    const dataset =
      rows && isUnconditional ? withoutPrompts(rows.dataset, parsed.dataset) : rows?.dataset;
    const pictures = dataset?.prompts.length ?? parsed.dataset.max_samples;
    const samples = sampleCountOf(parsed, pictures);
    const downloads = [
      ...(published?.source && !rows
        ? [{ title: published.title, source: parsed.dataset.source ?? published.source }]
        : []),
      ...otherWeightsOf(parsed)
        .flatMap((name) => missingDownload(name, stored))
        .map((download) => ({ ...download, isWeights: true })),
      ...helpersOf(parsed).flatMap((helper) => {
        const from = downloadSourceOf(helper);
        const isStored = stored.some(({ name, summary }) => name === helper.id && summary);
        return from && !isStored ? { title: helper.title, source: from, bytes: helper.bytes } : [];
      }),
    ];
    const { threshold, target_fpr } = experiment.detection;
    const { generations, inversions, pixelSteps } = workPerSample(experiment);
    return {
      experiment,
      samples,
      downloads,
      generations: samples * generations,
      inversions: samples * inversions,
      passes: samples * passesPerSample(experiment, model),
      denoiser:
        model && (await denoiserSize(parsed.model, model, experiment.generation, platform.files)),
      pixelSteps: samples * pixelSteps,
      usesModel,
      skipped: rows?.pictures?.skipped ?? [],
      picturesIdentity: rows?.pictures?.identity,
      warning: threshold === 'p_value' ? undefined : tooFewNegatives(pictures, target_fpr),
    };
  }

  /** If the model or the pictures are not stored here, it is the most that the settings allow. */
  async sampleCount(given: unknown): Promise<number> {
    const parsed = parseExperiment(given);
    const { prompts, max_samples } = parsed.dataset;
    return this.forecast(given).then(
      ({ samples }) => samples,
      () => sampleCountOf(parsed, Math.min(max_samples, prompts?.length ?? Infinity)),
    );
  }

  /** The hash that a run on these folders would record. Undefined if they are not stored here. */
  async picturesIdentity({
    dataset,
    ...folders
  }: PicturesSpec & { dataset?: Settings }): Promise<string | undefined> {
    const count = Number(dataset?.max_samples ?? LIMITS.samples);
    const pictures = await loadPictureSet(folders, count, await this.#platform()).catch(
      (error: unknown) => (error instanceof InputError ? undefined : Promise.reject(error)),
    );
    return pictures?.identity;
  }

  /** Takes an experiment, and any key files that it names. */
  async readExperiment(...picked: File[]): Promise<Experiment> {
    const texts = await Promise.all(picked.map((file) => file.slice(0, LIMITS.textBytes).text()));
    const main = picked.find((_, index) => /\bwatermarks\b/.test(texts[index])) ?? picked[0];
    return readExperimentFile(main.name, {
      openFile(path) {
        const file = picked.find(({ name }) => name === path.split(/[/\\]/).at(-1));
        if (file) return Promise.resolve(blobFile(file));
        throw new InputError(
          'a page cannot open a file by its path. Choose the experiment and its key files together.',
        );
      },
    });
  }

  /** Whether an experiment's watermarks have keys that are not the public ones. */
  hasSecrets(given: unknown[]): boolean {
    return given.some((each) => parseWatermarks([each]).watermarks.some(hasOwnSecrets));
  }

  share(shared: Shared, withSecrets: boolean): string {
    return writeLink(shared, withSecrets);
  }

  /** `text` is what follows `#/share/`: the name of a paper, or a packed experiment. */
  openLink(text: string): Shared {
    const paper = PAPER_NAMES.find((name) => name === text);
    return paper ? { experiment: { ...parseExperiment(paperExperiment(paper)) } } : readLink(text);
  }
}
