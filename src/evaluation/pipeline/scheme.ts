import type { Media } from '../../core/media/media.ts';
import type { OnProgress, Tick } from '../../core/progress.ts';
import type { SampleSeed } from '../../core/random/random.ts';
import type { Examiner } from '../../watermarks/pixel/examiner.ts';
import type {
  Detection,
  EmbedContext,
  PictureContext,
  Tampering,
  LatentWatermark,
  WatermarkSpec,
} from '../../watermarks/watermark.ts';
import type { GenerateRequest, Generator } from './generator.ts';
import { Inversions } from './inversions.ts';
import type { Picture } from './picture.ts';
import type { Sample } from './source.ts';

/** What a detector needs of the sample. */
export interface DetectionContext {
  tick?: Tick;
  /** Decides the message to look for, if each sample has its own. */
  seed?: SampleSeed;
  /** Lets several schemes invert their pictures in one batch. Without it, each inverts its own at once. */
  inversions?: Inversions;
}

/** One context for all the detections of a sample. */
export function detectionContextFor(
  { tick, seed }: Sample,
  generator?: Generator,
): DetectionContext {
  return { tick, seed, inversions: generator && new Inversions(generator, tick) };
}

/** A sample's marked picture: the one that was made elsewhere, or else the scheme's own. */
export function markedPicture(scheme: Scheme, sample: Sample): Promise<Picture> {
  return sample.markedElsewhere?.(scheme.spec.label) ?? scheme.mark(sample);
}

/** The picture that a scheme's marked one is compared with. */
export function unmarkedPicture(scheme: Scheme, sample: Sample): Promise<Picture> {
  return (sample.file === undefined && scheme.unmarked?.(sample)) || sample.unmarked();
}

export interface LatentReading {
  /** What inversion recovered. */
  latent: Float32Array;
  context: PictureContext;
  detection: Detection;
}

export interface MarkedDrawing {
  picture: Picture;
  noise: Float32Array;
  context: EmbedContext;
}

/** What happens inside the model, for those who show or study it. */
export interface LatentAccess {
  readonly watermark: LatentWatermark;
  readonly generator: Generator;
  /** The share of sampling that comes before the mark, which is as far as inversion has to go. */
  readonly until: number;
  /** A marked picture, with what went into it. `hooks` watch the sampling. */
  draw(
    sample: Sample,
    hooks?: Pick<GenerateRequest, 'preview' | 'latentHook'>,
  ): Promise<MarkedDrawing>;
  /** Detections, with the latent that each came from. */
  read(pictures: readonly Picture[], context?: DetectionContext): Promise<LatentReading[]>;
}

export interface Judgement {
  detection: Detection;
  /** For a clip whose watermark was found and can tell: where it was changed. */
  tampering?: Tampering;
}

/** Judges the same marked and unmarked pictures each time that it is called. */
export type Rejudge = () => Promise<Detection[]>;

/** A watermark as the pipeline sees it, whatever its kind: it marks a sample and judges pictures. */
export interface Scheme {
  /** The watermark's settings, including any part of the key that was fitted to the model. */
  readonly spec: WatermarkSpec;
  /** Goes into stage keys, so it must change whenever the marked pictures change. */
  readonly identity: unknown;
  readonly identification?: LatentWatermark['identification'];
  /** Set if the mark lies in the latents of a diffusion model. */
  readonly latents?: LatentAccess;
  /** Set if its message can be read, and sought in other forms of a picture. */
  readonly examiner?: Examiner;
  /** Set if the mark of a finished picture depends on the sample's seed. */
  readonly seeded?: boolean;
  /** The bits that the sample of this seed carries, if each has its own. */
  messageFor?(seed: SampleSeed): string | undefined;
  mark(sample: Sample): Promise<Picture>;
  /** Marks the sample apart from the store, to test whether the detector keeps state. */
  markAfresh(sample: Sample): Promise<Rejudge>;
  /** The steps that {@link mark} counts for a prompt, if the model counts `stepsToDraw` for a picture. */
  stepsToMark(stepsToDraw: number): number;
  /** A marked copy of a finished picture, if it can make one. Its draws follow `seed` and the pixels. */
  embed?<M extends Media>(media: M, seed: number, onProgress?: OnProgress): Promise<M>;
  /** What its own generator draws without the mark. Undefined if it has none. */
  unmarked?(sample: Sample): Promise<Picture> | undefined;
  /** Those of `pictures` whose pixels `detect` will need, because nothing is stored for them. */
  missing(pictures: readonly Picture[], context: DetectionContext): Promise<Picture[]>;
  detect(pictures: readonly Picture[], context: DetectionContext): Promise<Detection[]>;
  /** {@link detect} for one picture that belongs to no sample. */
  judge(media: Media, onProgress?: OnProgress): Promise<Judgement>;
  /** Frees any networks of its own. */
  release?(): Promise<void>;
}
