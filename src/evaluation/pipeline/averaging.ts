import { PictureError } from '../../core/errors.ts';
import { posterOf } from '../../core/media/media.ts';
import type { Part } from '../../networks/part.ts';
import { attackerOrder, learnedIdentity, startLearning } from './attacker-pictures.ts';
import { markedPicture, type Scheme, unmarkedPicture } from './scheme.ts';
import type { Sample, Source } from './source.ts';
import { type StageCache, stageKey } from './stage-cache.ts';

/** Values of the patterns that stay in memory: 42 patterns at 512×512. */
const MOST_KEPT = 2 ** 25;

/** What the averaging attacks learn: the mean of marked pictures less that of unmarked ones. */
export class AveragedPatterns {
  readonly #source: Source;
  readonly #cache: StageCache;
  /** Those that draw the pictures. */
  readonly #networks: readonly Part[];
  readonly #kept = new Map<string, Float32Array>();
  #keptValues = 0;

  constructor(source: Source, cache: StageCache, networks: readonly Part[]) {
    this.#networks = networks;
    this.#source = source;
    this.#cache = cache;
  }

  async #average(
    scheme: Scheme,
    sample: Sample,
    count: number,
    paired: boolean,
  ): Promise<Float32Array> {
    const task = `averaging pictures of ${scheme.spec.label}`;
    const { pairs, advance } = await startLearning(this.#source, sample, { count, paired }, task);
    let used = 0;
    let total: Float32Array | undefined;
    // Integer sums do not depend on order.
    for (const pair of attackerOrder(pairs, sample)) {
      try {
        const marked = posterOf(await (await markedPicture(scheme, pair[0])).media()).data;
        const unmarked = posterOf(await (await unmarkedPicture(scheme, pair[1])).media()).data;
        total ??= new Float32Array(marked.length);
        for (let i = 0; i < total.length; i++) total[i] += marked[i] - unmarked[i];
        used++;
      } catch (error) {
        // Skip an unreadable file here. It is reported when its own sample is evaluated.
        if (!(error instanceof PictureError)) throw error;
      }
      await advance();
    }
    if (!total) throw new PictureError('none of the pictures that it averages can be read.');
    return total.map((value) => value / used);
  }

  async patternFor(
    scheme: Scheme,
    sample: Sample,
    count: number,
    paired: boolean,
  ): Promise<Float32Array> {
    const key = this.#cache.onDevice(
      stageKey('pattern', [learnedIdentity(this.#source, scheme, sample), count, paired]),
      this.#networks,
    );
    const kept = this.#kept.get(key);
    if (kept) return kept;
    const average = (): Promise<Float32Array> => this.#average(scheme, sample, count, paired);
    const pattern = await this.#cache.vector(key, average, true);
    if (this.#keptValues + pattern.length > MOST_KEPT) {
      this.#kept.clear();
      this.#keptValues = 0;
    }
    this.#kept.set(key, pattern);
    this.#keptValues += pattern.length;
    return pattern;
  }
}
