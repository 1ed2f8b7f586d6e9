import type { Tick } from '../../diffusion/loop.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type { Detection, Watermark } from '../../watermarks/watermark.ts';
import type { Generator } from './generator.ts';
import { Inversions } from './inversions.ts';
import type { Picture } from './picture.ts';
import type { Sample } from './source.ts';

/** What a detector needs of the sample. */
export interface DetectionContext {
  tick?: Tick;
  /** Schemes that are given the same one share their inversions. Without it, nothing waits for a batch. */
  inversions?: Inversions;
}

/** One context for all the detections of a sample. */
export function detectionContextFor({ tick }: Sample, generator?: Generator): DetectionContext {
  return { tick, inversions: generator && new Inversions(generator, tick) };
}

/** A sample's marked picture: the one that was made elsewhere, or else the scheme's own. */
export function markedPicture(scheme: Scheme, sample: Sample): Promise<Picture> {
  return sample.markedElsewhere?.(scheme.spec.label) ?? scheme.mark(sample);
}

/** The picture that a scheme's marked one is compared with. */
export function unmarkedPicture(scheme: Scheme, sample: Sample): Promise<Picture> {
  return (sample.file === undefined && scheme.unmarked?.(sample)) || sample.unmarked();
}

/** A watermark as the pipeline sees it, whatever its kind: it marks a sample and judges pictures. */
export interface Scheme {
  /** The watermark's settings, including any part of the key that was fitted to the model. */
  readonly spec: WatermarkSpec;
  /** Goes into stage keys, so it must change whenever the marked pictures change. */
  readonly identity: unknown;
  readonly identification?: Watermark['identification'];
  mark(sample: Sample): Promise<Picture>;
  /** What its own generator draws without the mark. Undefined if it has none. */
  unmarked?(sample: Sample): Promise<Picture> | undefined;
  /** Those of `pictures` whose pixels `detect` will need, because nothing is stored for them. */
  missing(pictures: readonly Picture[], context: DetectionContext): Promise<Picture[]>;
  detect(pictures: readonly Picture[], context: DetectionContext): Promise<Detection[]>;
  /** Frees any networks of its own. */
  release?(): Promise<void>;
}
