/** What the page asks before a run: which methods there are, and whether an experiment is sound. */

import { attacks } from '../attacks/registry.ts';
import { at, InputError, quote } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import {
  type ConfigurableMethod,
  describeParameters,
  type Method,
  type ParameterInfo,
} from '../core/method.ts';
import type { Platform } from '../core/platform.ts';
import { decodeText, parseJson } from '../core/text.ts';
import { readPrompts } from '../datasets/prompt-file.ts';
import { loadDataset } from '../datasets/spec.ts';
import { CATALOGUE, DEFAULT_MODEL } from '../diffusion/catalogue.ts';
import { readText } from '../diffusion/model-files.ts';
import { type ModelSummary, shelfNameOf, storedModels } from '../diffusion/open-model.ts';
import { generationSchema } from '../diffusion/settings.ts';
import {
  type CompleteExperiment,
  detectionSchema,
  type Experiment,
  parseExperiment,
} from '../evaluation/experiment.ts';
import { complete, passesPerSample, workPerSample } from '../evaluation/plan.ts';
import { tooFewNegatives } from '../evaluation/rates.ts';
import { metrics } from '../metrics/registry.ts';
import { watermarks } from '../watermarks/registry.ts';
import type { WatermarkMethod } from '../watermarks/watermark.ts';
import { bytesOfFile } from './files.ts';

export interface MethodInfo extends Method {
  parameters: ParameterInfo[];
  alternatives: Readonly<Record<string, string>>;
  /** Of a watermark: the parameters that make up its key, and whether a key is fitted to a model. */
  secrets: readonly string[];
  fitted: boolean;
}

export interface MetricInfo extends Method {
  unit: string;
  higherIsBetter: boolean;
}

export interface Offer {
  watermarks: MethodInfo[];
  attacks: MethodInfo[];
  metrics: MetricInfo[];
  generation: ParameterInfo[];
  detection: ParameterInfo[];
  /** The pocket model's words, as groups of synonyms. */
  words: { scenes: string[][]; lights: string[][] };
}

export interface Forecast {
  experiment: CompleteExperiment;
  samples: number;
  generations: number;
  inversions: number;
  passes: number;
  warning?: string;
}

function about({ name, title, summary, citation }: Method): Method {
  return { name, title, summary, citation };
}

function describe(
  method: ConfigurableMethod & Partial<Pick<WatermarkMethod, 'secrets' | 'fit'>>,
): MethodInfo {
  const { alternatives = {}, secrets = [], fit } = method;
  // Tensors and fitted patterns come from files, not from a form.
  const parameters = describeParameters(method).filter(
    ({ name }) => name !== 'tensors' && name !== 'fitted',
  );
  return { ...about(method), parameters, alternatives, secrets, fitted: fit !== undefined };
}

export class Desk {
  readonly #platform: () => Promise<Platform>;

  constructor(platform: () => Promise<Platform>) {
    this.#platform = platform;
  }

  async offer(): Promise<Offer> {
    const words = await readText((await this.#platform()).bundled(DEFAULT_MODEL), 'words.json');
    return {
      watermarks: watermarks.all().map(describe),
      attacks: attacks.all().map(describe),
      metrics: metrics.all().map((metric) => ({
        ...about(metric),
        unit: metric.unit,
        higherIsBetter: metric.higherIsBetter,
      })),
      generation: describeParameters({ parameters: generationSchema }),
      detection: describeParameters({ parameters: detectionSchema }),
      words: parseJson(words) as Offer['words'],
    };
  }

  /** The work that an experiment takes from an empty store. Throws if it is not sound. */
  async forecast(given: unknown): Promise<Forecast> {
    const parsed = parseExperiment(given);
    const platform = await this.#platform();
    const source = shelfNameOf(parsed.model);
    const entry: Omit<ModelSummary, 'name'> | undefined =
      parsed.model === DEFAULT_MODEL
        ? CATALOGUE[0]
        : (await storedModels(platform.files)).find((each) => each.source === source)?.summary;
    if (!entry)
      throw new InputError(
        `The model ${quote(parsed.model)} is not stored here. Get it on the Models page, or choose another.`,
      );
    const experiment = complete(parsed, entry);
    const samples = (await loadDataset(parsed.dataset, platform)).prompts.length;
    const { generations, inversions } = workPerSample(experiment);
    return {
      experiment,
      samples,
      generations: samples * generations,
      inversions: samples * inversions,
      passes: samples * passesPerSample(experiment, entry),
      warning: tooFewNegatives(samples, experiment.detection.target_fpr),
    };
  }

  readExperiment(file: File): Promise<Experiment> {
    return at(file.name, async () =>
      parseExperiment(parseJson(decodeText(await bytesOfFile(file, LIMITS.textBytes)))),
    );
  }

  readPrompts(file: File): Promise<string[]> {
    return at(file.name, async () =>
      readPrompts(await bytesOfFile(file, LIMITS.textBytes), file.name),
    );
  }
}
