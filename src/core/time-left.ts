/** A shorter time says too little about the pace. */
const LEAST_SECONDS = 3;
const MOST_POINTS = 200;

/**
 * The time that a job has left, from its pace in the later half of its time so far. What comes first
 * is no guide to the rest: loading is slow, and work that was stored passes at once.
 */
export class TimeLeft {
  /** From the start of that half on, with at least two once there are two. */
  readonly #points: { seconds: number; share: number }[] = [];
  #start?: number;

  /** Notes that `share`, from 0 to 1, is done at the time `seconds`. Gives the seconds left, if it can tell yet. */
  update(seconds: number, share: number): number | undefined {
    const points = this.#points;
    const latest = points.at(-1);
    if (share > (latest?.share ?? 0)) {
      // Points that come in quick succession replace each other, so that a long job keeps few.
      const spacing = (seconds - (this.#start ?? seconds)) / MOST_POINTS;
      if (
        latest &&
        points.length > 1 &&
        latest.seconds - points[points.length - 2].seconds < spacing
      )
        points.pop();
      points.push({ seconds, share });
    }
    if (points.length === 0) return undefined;
    this.#start ??= seconds;
    const start = this.#start;
    const last = points[points.length - 1];
    const middle = (start + last.seconds) / 2;
    while (points.length > 2 && points[1].seconds <= middle) points.shift();
    const [first] = points;
    if (last.seconds - start < LEAST_SECONDS || first.share >= last.share) return undefined;
    return ((1 - last.share) * (last.seconds - first.seconds)) / (last.share - first.share);
  }
}
