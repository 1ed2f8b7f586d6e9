import type { Method } from '../core/method.ts';
import type { Platform } from '../core/platform.ts';

export interface Dataset {
  prompts: string[];
}

export interface DatasetMethod extends Method {
  /** The first `count` rows, or all if there are fewer. */
  load(count: number, platform: Platform): Promise<Dataset>;
}
