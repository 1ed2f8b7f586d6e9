import { withErrorContext } from '../../core/errors.ts';
import { hashBytes, hashOf } from '../../core/formats/hash.ts';
import type { Codecs } from '../../core/host/platform.ts';
import { range } from '../../core/math/numbers.ts';
import { flatten, isTransparent, mayBeTransparent } from '../../core/media/transparency.ts';
import type { Tick } from '../../core/progress.ts';
import { lazy } from '../../core/queue.ts';
import type { SampleSeed } from '../../core/random/random.ts';
import type { Dataset } from '../../datasets/dataset.ts';
import { type Generator, required } from './generator.ts';
import { flattenedKey, lazyPicture, type Picture } from './picture.ts';
import { extraSeed } from './seeds.ts';
import type { AttackerPair, Sample, Source } from './source.ts';

/** Samples that a diffusion model draws from a dataset's prompts. */
export class PromptSource implements Source {
  readonly #identity: unknown[];
  readonly #dataset: Dataset;
  readonly #seed: number;
  readonly #codecs: Codecs;
  readonly #generator?: Generator;

  constructor(dataset: Dataset, seed: number, codecs: Codecs, generator?: Generator) {
    const { model, generation } = generator?.modelContext ?? {};
    this.#identity = [[model?.identity, generation], seed, hashOf(dataset.prompts)];
    this.#dataset = dataset;
    this.#seed = seed;
    this.#codecs = codecs;
    this.#generator = generator;
  }

  #draw(index: number, seed: SampleSeed, tick?: Tick): Sample {
    const { prompts } = this.#dataset;
    const prompt = prompts[index % prompts.length];
    const unmarked = lazy(() => required(this.#generator).generate({ prompt, seed, tick }));
    return { index, seed, prompt, tick, unmarked };
  }

  async #photo(index: number, bytes: Promise<Uint8Array>): Promise<Picture> {
    const file = await bytes;
    const decode = lazy(() =>
      withErrorContext(`reference image ${index + 1}`, () => this.#codecs.decode(file)),
    );
    const digest = hashBytes(file);
    if (!mayBeTransparent(file) || !isTransparent(await decode()))
      return lazyPicture(digest, decode);
    return lazyPicture(flattenedKey(digest), async () => flatten(await decode()));
  }

  sample(index: number, tick?: Tick): Sample {
    const reference = this.#dataset.reference?.bind(this.#dataset);
    return {
      ...this.#draw(index, { seed: this.#seed, sample: index }, tick),
      photo: reference && lazy(() => this.#photo(index, reference(index))),
    };
  }

  redraw({ index, seed, tick }: Sample, purpose: 'repeat' | 'calibration', draw: number): Sample {
    return this.#draw(index, extraSeed(seed, purpose, draw), tick);
  }

  next({ index, tick }: Sample): Sample {
    return this.sample(index + 1, () => tick?.(0));
  }

  attackerIdentity(): unknown[] {
    return this.#identity;
  }

  /** The attacker's pictures have seeds that no sample uses, so all samples and shards share them. */
  attackerPairs({ tick }: Sample, count: number, paired: boolean): Promise<AttackerPair[]> {
    const draw = (index: number, purpose: 'averagedMarked' | 'averagedUnmarked'): Sample =>
      this.#draw(index, extraSeed({ seed: this.#seed, sample: index }, purpose), () => tick?.(0));
    return Promise.resolve(
      range(count).map((index): AttackerPair => {
        const marked = draw(index, 'averagedMarked');
        return [marked, paired ? marked : draw(index, 'averagedUnmarked')];
      }),
    );
  }
}
