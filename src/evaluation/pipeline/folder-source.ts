import { InputError, messageOf, PictureError, withErrorContext } from '../../core/errors.ts';
import { hashBytes, hashOf } from '../../core/formats/hash.ts';
import type { Platform } from '../../core/host/platform.ts';
import { decodeOneOfMany, isClip, mapFrames, type Media } from '../../core/media/media.ts';
import { flatten, isTransparent, mayBeTransparent } from '../../core/media/transparency.ts';
import { type ImageSize, isSameSize } from '../../core/pixels/fit.ts';
import { cover } from '../../core/pixels/resize.ts';
import type { Tick } from '../../core/progress.ts';
import { lazy } from '../../core/queue.ts';
import type { PictureFile, PictureSet } from '../../datasets/picture-set.ts';
import { flattenedKey, lazyPicture, type Picture } from './picture.ts';
import { stillImage } from './pixel-scheme.ts';
import { fileSeed } from './seeds.ts';
import type { AttackerPair, Sample, Source } from './source.ts';
import type { StageCache } from './stage-cache.ts';

/** How many pairs an averaging attacker gets from a run of `samples` pictures, without the one under attack. */
export function attackerPairCount(samples: number, wanted: number, paired: boolean): number {
  return Math.min(wanted, Math.floor((samples - 1) / (paired ? 1 : 2)));
}

/** Samples that are files. A picture is known by its content, so its folder's name and place do not matter. */
export class FolderSource implements Source {
  readonly #set: PictureSet;
  readonly #captions: readonly string[];
  readonly #seed: number;
  readonly #platform: Platform;
  readonly #cache: StageCache;

  constructor(
    set: PictureSet,
    { captions, seed }: { captions: readonly string[]; seed: number },
    platform: Platform,
    cache: StageCache,
  ) {
    this.#set = set;
    this.#captions = captions;
    this.#seed = seed;
    this.#platform = platform;
    this.#cache = cache;
  }

  /** The file goes into the store once it has proved readable, so that reports and exports can show it. */
  async #open({ path, file, digest }: PictureFile): Promise<Picture> {
    const decode = (bytes: Uint8Array): Promise<Media> =>
      withErrorContext(path, async () => {
        const media = await decodeOneOfMany(bytes, this.#platform);
        if (this.#set.media === 'image') return stillImage(media);
        if (isClip(media)) return media;
        throw new PictureError('it has a single frame, so it is no clip.');
      });
    const stored = await this.#cache.get(digest);
    if (stored && !mayBeTransparent(stored)) return lazyPicture(digest, () => decode(stored));
    const bytes =
      stored ??
      (await file.bytes().catch((error: unknown) => {
        throw new PictureError(`${path}: it cannot be read (${messageOf(error)}).`);
      }));
    if (hashBytes(bytes) !== digest)
      throw new PictureError(`${path}: it changed during the run. Run the experiment again.`);
    const image = await this.#cache.stopwatch.time('reading', () => decode(bytes));
    const isFlattened = isTransparent(image);
    const key = isFlattened ? flattenedKey(digest) : digest;
    if (isFlattened || !stored) await this.#cache.put(key, bytes, true);
    const shown = flatten(image);
    return { key, media: () => Promise.resolve(shown), isFlattened };
  }

  async #openAt(file: PictureFile, size?: ImageSize): Promise<Picture> {
    const picture = await this.#open(file);
    if (!size || isSameSize(await this.#cache.sizeOf(picture), size)) return picture;
    return lazyPicture(hashOf([picture.key, size.width, size.height]), async () =>
      mapFrames(await picture.media(), (frame) =>
        cover(frame, size, 'bicubic', this.#platform.kernels),
      ),
    );
  }

  /** With a `size`, its pictures are scaled and cropped to that. */
  sample(index: number, tick?: Tick, size?: ImageSize): Sample {
    const { unmarked, marked } = this.#set.pairs[index];
    return {
      index,
      seed: fileSeed(this.#seed, unmarked.digest),
      prompt: this.#captions[index],
      file: unmarked.name,
      tick,
      unmarked: lazy(() => this.#openAt(unmarked, size)),
      markedElsewhere: (label) => {
        const file = marked.get(label);
        return file && this.#openAt(file, size);
      },
    };
  }

  next({ index, tick }: Sample): Sample {
    const samples = this.#set.pairs.length;
    if (samples < 2)
      throw new InputError(
        'it forges another picture of the folder, which has only one. Add pictures.',
      );
    return this.sample((index + 1) % samples, () => tick?.(0));
  }

  attackerIdentity({ index }: Sample, label: string): unknown[] {
    return [this.#set.identity, index, this.#set.pairs[index].marked.has(label) && label];
  }

  /** The attacker has the run's other files, at the size of the picture under attack. */
  async attackerPairs(sample: Sample, count: number, paired: boolean): Promise<AttackerPair[]> {
    const samples = this.#set.pairs.length;
    const length = attackerPairCount(samples, count, paired);
    if (length === 0)
      throw new InputError(
        `it learns from the other pictures of the folder, and ${samples} are too few. Add pictures.`,
      );
    const size = await this.#cache.sizeOf(await sample.unmarked());
    const other = (place: number): Sample =>
      this.sample(place < sample.index ? place : place + 1, () => sample.tick?.(0), size);
    return Array.from({ length }, (_, place): AttackerPair => {
      const marked = other(paired ? place : 2 * place);
      return [marked, paired ? marked : other(2 * place + 1)];
    });
  }
}
