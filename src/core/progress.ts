/** Told the share of some work that is done, from 0 to 1. It may wait, or throw to cancel. */
export type OnProgress = (share: number) => void | Promise<void>;
