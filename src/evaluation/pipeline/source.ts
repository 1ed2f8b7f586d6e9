import type { Tick } from '../../core/progress.ts';
import type { SampleSeed } from '../../core/random/random.ts';
import type { Picture } from './picture.ts';

/** One unmarked picture with all that belongs to it. Every step of the pipeline is given this. */
export interface Sample {
  /** The place of its prompt or file among those of the run. */
  index: number;
  seed: SampleSeed;
  /** Empty for a file with no caption. */
  prompt: string;
  /** Its name in its folder, if it is a file. */
  file?: string;
  /** Counts the work done on it. It may wait, or throw to cancel. */
  tick?: Tick;
  unmarked(): Promise<Picture>;
  /** The picture that another tool marked with the watermark of this label, if there is one. */
  markedElsewhere?(label: string): Promise<Picture> | undefined;
  /** The dataset's photo, if it has any. */
  photo?(): Promise<Picture>;
}

/** Two samples for an averaging attack. The attacker sees the first marked and the second unmarked. */
export type AttackerPair = [marked: Sample, unmarked: Sample];

/** Where the samples of a run come from. */
export interface Source {
  sample(index: number, tick?: Tick): Sample;
  /** Another unmarked picture of the same prompt, from other noise. Files have none. */
  redraw?(sample: Sample, purpose: 'repeat' | 'calibration', index: number): Sample;
  /** An unrelated sample, whose unmarked picture a forger marks. {@link attackerIdentity} covers it. */
  next(sample: Sample): Sample;
  /** Changes when the pictures of {@link attackerPairs} do. */
  attackerIdentity(sample: Sample, label: string): unknown[];
  /**
   * The pictures that an attacker has collected: up to `count` pairs of a marked and an unmarked one, none
   * of them from `sample`. With `paired`, the two of a pair show the same sample.
   */
  attackerPairs(sample: Sample, count: number, paired: boolean): Promise<AttackerPair[]>;
}
