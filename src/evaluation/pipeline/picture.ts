import { hashBytes, hashOf } from '../../core/formats/hash.ts';
import { framesOf, type Media } from '../../core/media/media.ts';
import { lazy } from '../../core/queue.ts';

/** An image or a clip under the hash of what made it. It is read or made only when someone needs its pixels. */
export interface Picture {
  key: string;
  media(): Promise<Media>;
  /** Set for a file with transparency, which is taken as it looks on white. */
  isFlattened?: boolean;
}

/**
 * The key of a transparent file on white. Its own digest may name results for the colours under the
 * transparency. The first 12 digits stay, since they give the file's seed.
 */
export function flattenedKey(digest: string): string {
  return digest.slice(0, 12) + hashOf([digest, 'on white']).slice(12);
}

/** A picture whose pixels are made at most once, and live as long as it does. */
export function lazyPicture(key: string, make: () => Promise<Media>): Picture {
  return { key, media: lazy(make) };
}

/** A picture that is known by its pixels. */
export function pictureOf(media: Media): Picture {
  const key = hashOf(
    framesOf(media).map(({ width, height, data }) => [width, height, hashBytes(data)]),
  );
  return { key, media: () => Promise.resolve(media) };
}
