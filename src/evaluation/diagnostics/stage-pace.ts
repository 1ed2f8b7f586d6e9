export const ENCODING = 'Encoding a frame';

/** What a pass takes in a run, most of which is inversion: a batched step, with its share of the encoding. */
export function secondsPerPass(
  times: readonly { stage: string; milliseconds: number }[],
  { steps, frames }: { steps: number; frames: number },
): number {
  const encoding = times.find(({ stage }) => stage === ENCODING)?.milliseconds ?? 0;
  return (times[times.length - 1].milliseconds + (frames * encoding) / steps) / 1000;
}
