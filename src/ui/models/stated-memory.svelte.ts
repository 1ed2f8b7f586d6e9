import { recall, remember } from '../engine/preferences.ts';

/** The GPU's memory as the user has stated it. */
class StatedMemory {
  /** Zero if it is not stated. */
  gigabytes = $state(Number(recall('gpu-gigabytes', 0)) || 0);

  set(gigabytes: number): void {
    this.gigabytes = gigabytes;
    remember('gpu-gigabytes', gigabytes);
  }
}

export const statedMemory = new StatedMemory();
