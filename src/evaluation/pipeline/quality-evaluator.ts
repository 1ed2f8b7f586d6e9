import { InputError, PluginError } from '../../core/errors.ts';
import { posterOf } from '../../core/media/media.ts';
import { mapSeries } from '../../core/queue.ts';
import { measureMedia } from '../../metrics/measure.ts';
import type { GroupMetric, Metric, PairMetric } from '../../metrics/metric.ts';
import { metrics } from '../../metrics/registry.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { OpenedHelper } from '../../networks/helpers/open-helper.ts';
import type { QualityRecord } from '../runs/records.ts';
import type { Picture } from './picture.ts';
import { type StageCache, stageKey } from './stage-cache.ts';

/** The pictures of one sample and one watermark that the metrics look at. */
export interface Sides {
  /** Absent for a file with no caption. */
  prompt?: string;
  /** The first is the sample's own. The rest are repeats, for diversity. */
  marked: Picture[];
  unmarked: Picture[];
  /** The unmarked picture at the size of the marked one. */
  comparable: () => Promise<Picture>;
  reference: () => Promise<Picture>;
}

export class QualityEvaluator {
  readonly #cache: StageCache;
  readonly #helpers: HelperNetworks;

  constructor(cache: StageCache, helpers: HelperNetworks) {
    this.#cache = cache;
    this.#helpers = helpers;
  }

  async #networkOf({ needs }: Metric): Promise<OpenedHelper | undefined> {
    return needs && this.#helpers.open(needs);
  }

  async #keyFor({ needs }: Metric, key: string): Promise<string> {
    return needs ? this.#cache.onDevice(key, await this.#helpers.suppliedParts(needs)) : key;
  }

  async value(
    metric: Exclude<Metric, GroupMetric>,
    pictures: Picture[],
    reference?: Picture,
    prompt?: string,
  ): Promise<number> {
    const inputs = [
      metric.name,
      metric.version ?? 1,
      (await this.#networkOf(metric))?.identity,
      pictures.map(({ key }) => key),
      reference?.key,
      prompt,
    ];
    return this.#cache.number(await this.#keyFor(metric, stageKey('measure', inputs)), async () =>
      measureMedia(
        metric,
        {
          media: await mapSeries(pictures, (picture) => picture.media()),
          reference: await reference?.media(),
          prompt,
        },
        this.#helpers,
      ),
    );
  }

  /** Stores a picture's vector, and returns its key. */
  async #features(metric: GroupMetric, picture: Picture): Promise<string> {
    const { extractor } = metric;
    const key = await this.#keyFor(
      metric,
      stageKey('features', [
        extractor.name,
        (await this.#networkOf(metric))?.identity,
        picture.key,
        ...((metric.version ?? 1) > 1 ? [metric.version] : []),
      ]),
    );
    await this.#cache.vector(key, async () =>
      extractor.extract(posterOf(await picture.media()), this.#helpers),
    );
    return key;
  }

  async #values(
    metric: Metric,
    { prompt, marked, unmarked, ...sides }: Sides,
  ): Promise<Partial<QualityRecord>> {
    if (metric.kind === 'group') {
      const reference = metric.needsReference
        ? await this.#features(metric, await sides.reference())
        : undefined;
      return {
        features: {
          marked: await this.#features(metric, marked[0]),
          unmarked: await this.#features(metric, unmarked[0]),
          reference,
        },
      };
    }
    if (metric.kind === 'prompted' && prompt === undefined)
      throw new InputError(
        `${metric.name} needs a caption for each picture. Give them as the dataset's prompts, with a folder or a model that reads prompts.`,
      );
    if (metric.kind === 'repeat' && marked.length < 2)
      throw new InputError(
        `${metric.name} compares several generated pictures of one prompt, which a folder does not have.`,
      );
    if (metric.kind === 'compared')
      return { marked: await this.value(metric, [marked[0]], await sides.comparable()) };
    const reference = metric.kind === 'referenced' ? await sides.reference() : undefined;
    const valueOf = (pictures: Picture[]): Promise<number> =>
      this.value(
        metric,
        metric.kind === 'repeat' ? pictures : [pictures[0]],
        reference,
        metric.kind === 'prompted' ? prompt : undefined,
      );
    // Skip the unmarked side if it is its own reference.
    return {
      marked: await valueOf(marked),
      unmarked: reference?.key === unmarked[0].key ? null : await valueOf(unmarked),
    };
  }

  /** What cannot be measured gets a reason, and the run goes on. */
  async assess(watermark: string, metric: Metric, sides: Sides): Promise<QualityRecord> {
    const blank = { watermark, metric: metric.name, marked: null, unmarked: null };
    try {
      const values = await this.#values(metric, sides);
      const network = await this.#networkOf(metric);
      return {
        ...blank,
        ...values,
        ...(network?.supplied && { network: `the user's file ${network.identity.slice(0, 8)}` }),
      };
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof PluginError) throw error;
      return { ...blank, reason: error.message };
    }
  }

  /** What an attack did to a picture. A metric that cannot compare the two is left out. */
  async cost(
    names: readonly string[],
    attacked: Picture,
    original: Picture,
  ): Promise<Record<string, number>> {
    const cost: Record<string, number> = {};
    for (const name of names) {
      try {
        cost[name] = await this.value(metrics.get(name) as PairMetric, [attacked], original);
      } catch (error) {
        if (!(error instanceof InputError) || error instanceof PluginError) throw error;
      }
    }
    return cost;
  }
}
