import type { Platform } from '../core/host/platform.ts';
import type { Method } from '../core/settings/method.ts';

export interface Dataset {
  prompts: string[];
  /** The file of the photo that goes with a prompt, if the dataset has photos. */
  reference?(index: number): Promise<Uint8Array>;
}

export interface DatasetRequest {
  /** How many rows, from the top. */
  count: number;
  /** A Hub id or an address that has the same files as the usual one. */
  source?: string;
  split?: string;
  dimension?: string;
}

export interface DatasetMethod extends Method {
  /** Where it is downloaded from, if it is. */
  source?: string;
  hasReferences?: boolean;
  /** Returns fewer rows than asked for if the dataset is smaller. */
  load(request: DatasetRequest, platform: Platform): Promise<Dataset>;
}
