/** Tries several forms of a picture, and corrects the p-value of the best for their number. */

import { PictureError } from '../../../core/errors.ts';
import { logBestOf } from '../../../core/math/log-tails.ts';
import type { RgbImage } from '../../../core/media/image.ts';
import type { OnProgress } from '../../../core/progress.ts';
import type { PicturePart } from '../examiner.ts';
import { type Trial, trialsOf } from './trials.ts';

export interface SearchOptions {
  /** Whether to try turns, mirrors and the inside of a border. Default: true. */
  search?: boolean;
  /** The picture at the size at which it was marked, with or without the mark. */
  original?: RgbImage;
}

export interface Question<Seen> {
  /** The natural logarithm of one trial's p-value. */
  logP(seen: Seen): number;
  cutOff: number;
  /** Among trials that pass, the lowest rank wins. 0 leaves no doubt, and ends the search. */
  rank(seen: Seen): number;
}

export interface Answer<Seen> {
  seen: Seen;
  /** Corrected for all trials. */
  logP: number;
  passes: boolean;
  undone?: string;
}

export interface Decoder<Seen> {
  examine(part: PicturePart, onProgress?: OnProgress): Seen | Promise<Seen>;
  /** Absent if its verdict cannot be corrected. It then gets one trial. */
  excerptSide?: number;
}

const NOT_ALIGNED =
  'The picture could not be matched with the original, so no scaling or cropping was undone.';

/** A trial of a large picture is read in full only if its excerpt has a p-value below this. */
const PROMISING = Math.log(0.01);
const MOST_IN_FULL = 2;

/** A mirrored mark can read as clearly as the true one, so a later trial must have this many times the evidence. */
const ADVANTAGE = 1.5;

/** The share of the progress that the alignment takes. */
const ALIGNING = 0.2;

function beats<Seen>(later: Answer<Seen>, best: Answer<Seen>, question: Question<Seen>): boolean {
  if (!later.passes || !best.passes) return later.passes;
  const [rank, bestRank] = [later, best].map(({ seen }) => question.rank(seen));
  return rank === bestRank ? later.logP < ADVANTAGE * best.logP : rank < bestRank;
}

export class Search<Seen> {
  /** Set if an original was given in vain. */
  readonly warning?: string;
  /** The first is reported if none passes. */
  readonly #trials: Trial[];
  readonly #decoder: Decoder<Seen>;
  readonly #inFull = new Map<Trial, Seen>();
  readonly #excerpts = new Map<Trial, Seen>();
  /** These are compared on excerpts first. */
  readonly #screened: Trial[];
  readonly #onProgress?: OnProgress;
  #done = 0;

  private constructor(
    trials: Trial[],
    screened: Trial[],
    decoder: Decoder<Seen>,
    onProgress?: OnProgress,
    warning?: string,
  ) {
    this.#trials = trials;
    this.#screened = screened;
    this.#decoder = decoder;
    this.#onProgress = onProgress;
    this.warning = warning;
  }

  static async open<Seen>(
    image: RgbImage,
    decoder: Decoder<Seen>,
    { search = true, original }: SearchOptions,
    onProgress?: OnProgress,
  ): Promise<Search<Seen>> {
    const start = original ? ALIGNING : 0;
    const { given, turned, aligned } = await trialsOf(image, original, (share) =>
      onProgress?.(start * share),
    );
    const { excerptSide } = decoder;
    const isCorrected = excerptSide !== undefined;
    const others = search && isCorrected ? turned : [];
    const moved = aligned?.undone ? [aligned] : [];
    const trials = isCorrected ? [given, ...moved, ...others] : [moved.at(0) ?? given];
    const isLarge = isCorrected && image.width * image.height > 2 * excerptSide ** 2;
    return new Search(
      trials,
      isLarge ? others : [],
      decoder,
      (share) => onProgress?.(start + (1 - start) * share),
      original && !aligned ? NOT_ALIGNED : undefined,
    );
  }

  get count(): number {
    return this.#trials.length;
  }

  /**
   * Bonferroni's bound, with weights. The picture as it was given is the likeliest form, so it has half
   * of the false alarms to itself. Trials that are skipped count too.
   */
  #corrected(trial: Trial, logP: number): number {
    if (this.count === 1) return logP;
    return logBestOf(trial === this.#trials[0] ? 2 : 2 * (this.count - 1), logP);
  }

  async #examine(trial: Trial, side?: number): Promise<Seen> {
    const kept = side === undefined ? this.#inFull : this.#excerpts;
    const known = kept.get(trial);
    if (known) return known;
    // All the excerpts count as one reading in full.
    const screened = this.#screened.length;
    const total = this.count - screened + (screened > 0 ? 1 + MOST_IN_FULL : 0);
    const cost = side === undefined ? 1 : 1 / screened;
    const report: OnProgress = (share) =>
      this.#onProgress?.(Math.min(1, (this.#done + cost * share) / total));
    await report(0);
    const seen = await this.#decoder.examine(trial.part(side), report);
    kept.set(trial, seen);
    this.#done += cost;
    return seen;
  }

  /** A form that is too small for the message is no answer. */
  static #logP<Seen>(seen: Seen, question: Question<Seen>): number | undefined {
    try {
      return question.logP(seen);
    } catch (error) {
      if (error instanceof PictureError) return undefined;
      throw error;
    }
  }

  async *#worthReading(question: Question<Seen>): AsyncGenerator<Trial> {
    yield* this.#trials.filter((trial) => !this.#screened.includes(trial));
    const ranked: { trial: Trial; logP: number; rank: number }[] = [];
    for (const trial of this.#screened) {
      const seen = await this.#examine(trial, this.#decoder.excerptSide);
      const logP = Search.#logP(seen, question) ?? 0;
      if (logP >= PROMISING) continue;
      const passes = logP < Math.log(question.cutOff);
      ranked.push({ trial, logP, rank: passes ? question.rank(seen) : Infinity });
    }
    ranked.sort((a, b) => a.rank - b.rank || a.logP - b.logP);
    yield* ranked.slice(0, MOST_IN_FULL).map(({ trial }) => trial);
  }

  /** The trial that passes best, or the first if none does. A second question reuses what was seen. */
  async ask(question: Question<Seen>): Promise<Answer<Seen>> {
    let best: Answer<Seen> | undefined;
    for await (const trial of this.#worthReading(question)) {
      const seen = await this.#examine(trial);
      const own = Search.#logP(seen, question);
      if (own === undefined) continue;
      const logP = this.#corrected(trial, own);
      const passes = logP < Math.log(question.cutOff);
      const answer = { seen, logP, passes, undone: trial.undone };
      if (passes && question.rank(seen) === 0) return answer;
      if (!best || beats(answer, best, question)) best = answer;
    }
    if (best) return best;
    // This throws the reason why the picture is too small.
    question.logP(await this.#examine(this.#trials[0]));
    throw new Error('a question gave no answer.');
  }
}
