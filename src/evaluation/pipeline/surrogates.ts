import type { Surrogate, SurrogateRequest } from '../../attacks/attack.ts';
import { ResnetFeatures } from '../../attacks/gradient/resnet-features.ts';
import { InputError, PictureError } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import {
  type Example,
  fitLogisticRegression,
  logitOf,
} from '../../core/math/logistic-regression.ts';
import { toPlanes } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import { Random } from '../../core/random/random.ts';
import { RESNET18 } from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { Part } from '../../networks/part.ts';
import { attackerOrder, learnedIdentity } from './attacker-pictures.ts';
import type { Picture } from './picture.ts';
import { markedPicture, type Scheme, unmarkedPicture } from './scheme.ts';
import type { Sample, Source } from './source.ts';
import type { StageCache } from './stage-cache.ts';

/** Raise this when the training changes. It is not in STAGE_VERSIONS, which every run's identity holds whole. */
const VERSION = 1;
const HELD_OUT_SHARE = 0.25;

/** A pair stays on one side of the split, since its two pictures may be twins. */
export function trainSurrogate(pairs: readonly (readonly Example[])[]): Surrogate {
  if (pairs.length < 2)
    throw new InputError(
      'it needs other pictures to train on and to test on, and there are too few. Add pictures.',
    );
  // Pictures cycle through the run's prompts, so every fourth pair would hold out whole prompts.
  const random = new Random(0);
  const shuffled = pairs
    .map((pair) => ({ pair, draw: random.uniform() }))
    .sort((a, b) => a.draw - b.draw)
    .map(({ pair }) => pair);
  const count = Math.ceil(HELD_OUT_SHARE * pairs.length);
  const heldOut = shuffled.slice(0, count).flat();
  const training = shuffled.slice(count).flat();
  const classifier = fitLogisticRegression(training);
  const right = heldOut.filter(
    ({ features, positive }) => logitOf(classifier, features) > 0 === positive,
  );
  return { ...classifier, trained: training.length, tested: heldOut.length, right: right.length };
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

  async #keyOf(inputs: unknown[], networks: readonly Part[]): Promise<string> {
    const { identity } = await this.#helpers.open(RESNET18);
    const used = [...networks, ...(await this.#helpers.suppliedParts(RESNET18))];
    return this.#cache.onDevice(hashOf(['surrogate', VERSION, [identity, ...inputs]]), used);
  }

  async #featuresOf(picture: Picture, side: number): Promise<Float32Array> {
    return this.#cache.vector(await this.#keyOf(['features', picture.key, side], []), async () => {
      const image = posterOf(await picture.media());
      return new ResnetFeatures(image, side, this.#helpers).of(toPlanes(image));
    });
  }

  async #train(scheme: Scheme, sample: Sample, request: SurrogateRequest): Promise<Surrogate> {
    const { count, paired, side } = request;
    const pairs = await this.#source.attackerPairs(sample, count, paired);
    const examples: Example[][] = [];
    for (const [index, pair] of attackerOrder(pairs, sample)) {
      try {
        const marked = await this.#featuresOf(await markedPicture(scheme, pair[0]), side);
        const unmarked = await this.#featuresOf(await unmarkedPicture(scheme, pair[1]), side);
        examples[index] = [
          { features: marked, positive: true },
          { features: unmarked, positive: false },
        ];
      } catch (error) {
        // An unreadable file is reported when its own sample is evaluated.
        if (!(error instanceof PictureError)) throw error;
      }
      await sample.tick?.(0);
    }
    return trainSurrogate(examples.filter(Boolean));
  }

  async surrogateFor(
    scheme: Scheme,
    sample: Sample,
    request: SurrogateRequest,
  ): Promise<Surrogate> {
    const learned = learnedIdentity(this.#source, scheme, sample);
    const key = await this.#keyOf([learned, request], this.#networks);
    const last = this.#last.get(scheme);
    if (last?.key === key) return last.surrogate;
    const surrogate = await this.#cache.json(key, () => this.#train(scheme, sample, request));
    this.#last.set(scheme, { key, surrogate });
    return surrogate;
  }
}
