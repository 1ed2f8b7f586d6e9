import { CLEAN, type SampleRecord } from '../runs/records.ts';

export interface PictureRequest {
  /** The store key of the picture before the attack. */
  key: string;
  sample: number;
  /** Set if the run has several. */
  seed?: number;
  /** Of a sample that is a file: the hash of its content, from which its draws follow. */
  digest?: string;
  attack: string;
  /** The key of the attacked picture, if the run stored it. */
  stored?: string;
}

/** Column 0 is the unmarked picture, and the others go with `labels`. */
export function requestFor(
  { sample, repeat, file, pictures, scores }: SampleRecord,
  labels: readonly string[],
  column: number,
  attack: string,
): PictureRequest {
  const row = scores.find(
    (each) =>
      each.attack === attack &&
      each.marked === column > 0 &&
      each.watermark === labels[Math.max(0, column - 1)],
  );
  const digest = file === undefined ? undefined : pictures[0];
  return {
    key: pictures[column],
    sample,
    ...repeat,
    digest,
    attack: row?.untouched ? CLEAN : attack,
    stored: row?.picture,
  };
}
