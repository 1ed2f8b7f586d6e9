/**
 * Told the share of some work that is done, from 0 to 1, and the name of any preparatory task that the
 * share refers to. It may wait, or throw to cancel.
 */
export type OnProgress = (share: number, task?: string) => void | Promise<void>;
