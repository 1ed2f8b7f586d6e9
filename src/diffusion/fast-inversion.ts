/** The fewest inversion steps at which every watermark held up on the pocket model: see docs/results.md. */
export const FAST_INVERSION_STEPS = 10;
