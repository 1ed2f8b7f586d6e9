import type { Surrogate, SurrogateRequest } from '../../attacks/attack.ts';
import { surrogateFeatures } from '../../attacks/gradient/resnet-features.ts';
import { InputError, PictureError } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import { Centroid, decisionOf, nearestCentroid } from '../../core/math/nearest-centroid.ts';
import { concatenate } from '../../core/math/tensor.ts';
import { toPlanes } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import { Random } from '../../core/random/random.ts';
import { RESNET18 } from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { Part } from '../../networks/part.ts';
import {
  attackerOrder,
  learnedIdentity,
  type Learning,
  startLearning,
} from './attacker-pictures.ts';
import type { Picture } from './picture.ts';
import { markedPicture, type Scheme, unmarkedPicture } from './scheme.ts';
import type { Sample, Source } from './source.ts';
import type { StageCache } from './stage-cache.ts';

/** Raise this when the training changes. It is not in STAGE_VERSIONS, which every run's identity holds whole. */
const VERSION = 2;
const HELD_OUT_SHARE = 0.25;

type FeaturePair = readonly [marked: Float32Array, unmarked: Float32Array];

/**
 * `read` gives the features of some of the pairs, in any order. None is kept, so memory does not grow with their number.
 * A pair stays on one side of the split, since its two pictures may be twins. This empties `pairs`.
 */
export async function trainSurrogate<Pair>(
  pairs: Pair[],
  read: (some: Pair[]) => AsyncIterable<FeaturePair> | Iterable<FeaturePair>,
): Promise<Surrogate> {
  // Pictures cycle through the run's prompts, so every fourth pair would hold out whole prompts.
  const random = new Random(0);
  const training = pairs
    .splice(0)
    .map((pair) => ({ pair, draw: random.uniform() }))
    .sort((a, b) => a.draw - b.draw)
    .map(({ pair }) => pair);
  const heldOut = training.splice(0, Math.ceil(HELD_OUT_SHARE * training.length));
  const [positive, negative] = [new Centroid(), new Centroid()];
  for await (const [marked, unmarked] of read(training)) {
    positive.add(marked);
    negative.add(unmarked);
  }
  const classifier = nearestCentroid(positive, negative);
  const verdicts: boolean[] = [];
  for await (const [marked, unmarked] of read(heldOut))
    verdicts.push(decisionOf(classifier, marked) > 0, decisionOf(classifier, unmarked) <= 0);
  if (positive.count === 0 || verdicts.length === 0)
    throw new InputError(
      'it needs other pictures to train on and to test on, and there are too few. Add pictures.',
    );
  const right = verdicts.filter(Boolean).length;
  return { ...classifier, trained: 2 * positive.count, tested: verdicts.length, right };
}

function packed({ weights, bias, trained, tested, right }: Surrogate): Float32Array {
  return concatenate([Float32Array.of(bias, trained, tested, right), weights]);
}

function unpacked(values: Float32Array): Surrogate {
  const [bias, trained, tested, right] = values;
  return { weights: values.subarray(4), bias, trained, tested, right };
}

/** The classifiers that a surrogate attack trains, from pictures other than the one under attack. */
export class Surrogates {
  readonly #source: Source;
  readonly #cache: StageCache;
  /** Those that draw the pictures. */
  readonly #networks: readonly Part[];
  readonly #helpers: HelperNetworks;
  /** The last one of each scheme, for stores that keep little. */
  readonly #last = new WeakMap<Scheme, { key: string; surrogate: Surrogate }>();

  constructor(
    source: Source,
    cache: StageCache,
    networks: readonly Part[],
    helpers: HelperNetworks,
  ) {
    this.#source = source;
    this.#cache = cache;
    this.#networks = networks;
    this.#helpers = helpers;
  }

  async #keyOf(scheme: Scheme, sample: Sample, request: SurrogateRequest): Promise<string> {
    const { identity } = await this.#helpers.open(RESNET18);
    const learned = learnedIdentity(this.#source, scheme, sample);
    const used = [...this.#networks, ...(await this.#helpers.suppliedParts(RESNET18))];
    return this.#cache.onDevice(hashOf(['surrogate', VERSION, [identity, learned, request]]), used);
  }

  async #featuresOf(picture: Picture, side: number): Promise<Float32Array> {
    const image = posterOf(await picture.media());
    return surrogateFeatures(image, side, this.#helpers).of(toPlanes(image));
  }

  async *#read(
    { pairs, advance }: Learning,
    scheme: Scheme,
    sample: Sample,
    side: number,
  ): AsyncGenerator<FeaturePair> {
    for (const pair of attackerOrder(pairs, sample)) {
      try {
        yield [
          await this.#featuresOf(await markedPicture(scheme, pair[0]), side),
          await this.#featuresOf(await unmarkedPicture(scheme, pair[1]), side),
        ];
      } catch (error) {
        // An unreadable file is reported when its own sample is evaluated.
        if (!(error instanceof PictureError)) throw error;
      }
      await advance();
    }
  }

  async #train(scheme: Scheme, sample: Sample, request: SurrogateRequest): Promise<Surrogate> {
    const task = `training a surrogate of ${scheme.spec.label}`;
    const { pairs: all, advance } = await startLearning(this.#source, sample, request, task);
    return trainSurrogate(all, (pairs) =>
      this.#read({ pairs, advance }, scheme, sample, request.side),
    );
  }

  async surrogateFor(
    scheme: Scheme,
    sample: Sample,
    request: SurrogateRequest,
  ): Promise<Surrogate> {
    const key = await this.#keyOf(scheme, sample, request);
    const last = this.#last.get(scheme);
    if (last?.key === key) return last.surrogate;
    const train = async (): Promise<Float32Array> =>
      packed(await this.#train(scheme, sample, request));
    const surrogate = unpacked(await this.#cache.vector(key, train, true));
    this.#last.set(scheme, { key, surrogate });
    return surrogate;
  }
}
