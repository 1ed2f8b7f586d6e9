import { InputError } from '../../core/errors.ts';
import { addSeconds, type Seconds } from '../../core/stopwatch.ts';
import type { Detection } from '../../watermarks/watermark.ts';

/** The label of the condition with no attack. */
export const CLEAN = 'none';

export interface ScoreRecord {
  watermark: string;
  attack: string;
  marked: boolean;
  detection: Detection;
  /** Set for a negative that the condition's attack was not applied to. */
  untouched?: true;
  /** The store key of the attacked picture, if the attack stores its output. */
  picture?: string;
  /** Metrics of the attacked picture against the marked one. */
  cost?: Record<string, number>;
}

/** A plugin or a table may give a score alone. */
export function requirePValue(watermark: string, { p_value }: Partial<Detection>): void {
  if (p_value === undefined)
    throw new InputError(
      `${watermark} gives no p-value, so the threshold "p_value" cannot judge it. Have it give one, or use the threshold "fitted".`,
    );
}

/** One strength that a search tried on one marked picture. */
export interface Probe {
  strength: number;
  lost: boolean;
  score: number;
  p_value?: number;
}

/** The search for where one marked picture breaks under one attack. */
export interface SearchRecord {
  watermark: string;
  attack: string;
  /** From mild to harsh. Empty if the mark was not detected even with no attack. */
  probes: Probe[];
  /** The lowest score that counts as marked, if the detector gave no p-value. */
  threshold?: number;
  /** What an attack that learns reports of itself, such as a surrogate's accuracy. */
  attack_statistics?: Record<string, number>;
  /** Metrics of the picture at its breaking strength against the marked one. */
  cost?: Record<string, number>;
}

export interface QualityRecord {
  watermark: string;
  metric: string;
  marked: number | null;
  /** Null for a metric that compares the marked picture with the unmarked one. */
  unmarked: number | null;
  /** Why there is no value. */
  reason?: string;
  /** Names a network of the user's that ran in place of the published one. */
  network?: string;
  /** For a group metric, the store keys of this sample's vectors. */
  features?: { marked: string; unmarked: string; reference?: string };
}

/** All that one prompt or file yields. Reports, resuming and merging are built on lists of these. */
export interface SampleRecord {
  sample: number;
  /** Set if one sample comes under several seeds: this record's seed, and the sample that it repeats. */
  repeat?: { seed: number; sample: number };
  prompt: string;
  /** The unmarked picture's name in its folder, if it is a file. */
  file?: string;
  /** Why the file could not be used. Its lists are then empty. */
  skipped?: string;
  /** Set if one of its files has transparency, and was taken as it looks on white. */
  flattened?: boolean;
  /** Store keys: the unmarked picture, then one for each watermark in the experiment's order. */
  pictures: string[];
  scores: ScoreRecord[];
  /** Of further unmarked pictures, which only fit thresholds. */
  calibration?: ScoreRecord[];
  searches?: SearchRecord[];
  quality: QualityRecord[];
  /** For each watermark, the PSNR of its picture against the unmarked one, where that means something. */
  psnr?: (number | null)[];
}

/** The records that have results. */
export function usedRecords(records: readonly SampleRecord[]): SampleRecord[] {
  return records.filter(({ skipped }) => skipped === undefined);
}

/** What a sample is called where it is shown. */
export function sampleTitle({
  file,
  prompt,
  repeat,
}: Pick<SampleRecord, 'file' | 'prompt' | 'repeat'>): string {
  const title = file ?? (prompt || 'No prompt');
  return repeat ? `${title} (seed ${repeat.seed})` : title;
}

/** The records of each seed, in the order in which the seeds first appear. */
export function bySeed(records: readonly SampleRecord[]): SampleRecord[][] {
  const lists = new Map<number | undefined, SampleRecord[]>();
  for (const record of records) {
    const seed = record.repeat?.seed;
    if (!lists.has(seed)) lists.set(seed, []);
    lists.get(seed)?.push(record);
  }
  return [...lists.values()];
}

/** How many different prompts or files the records have. */
export function countPictures(records: readonly SampleRecord[]): number {
  return new Set(records.map(({ sample, repeat }) => repeat?.sample ?? sample)).size;
}

/** Counts of what was computed and not read from the store. */
export interface Work {
  generations: number;
  inversions: number;
  denoiser_passes: number;
}

export function noWork(): Work {
  return { generations: 0, inversions: 0, denoiser_passes: 0 };
}

function addWork(a: Work, b: Work): Work {
  return {
    generations: a.generations + b.generations,
    inversions: a.inversions + b.inversions,
    denoiser_passes: a.denoiser_passes + b.denoiser_passes,
  };
}

/** Work, and the time that it took in each network and stage. */
export interface Effort {
  work: Work;
  stage_seconds?: Seconds;
}

export function addEffort(a: Effort, b: Effort): Effort {
  return {
    work: addWork(a.work, b.work),
    stage_seconds: addSeconds(a.stage_seconds, b.stage_seconds),
  };
}

export function attackTitle(attack: string): string {
  return attack === CLEAN ? 'No attack' : attack;
}
