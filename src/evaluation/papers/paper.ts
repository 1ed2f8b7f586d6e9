import type { Chain } from '../../attacks/chain.ts';
import type { Settings } from '../../core/settings/method.ts';

export type Measure = 'AUC' | 'TPR' | 'Bit accuracy' | 'Identified' | 'Accepted';

/** One row of a paper's table. */
export interface PaperRow {
  /** The label of one of the paper's watermarks. */
  watermark: string;
  measure: Measure;
  /** The clean value, and then one for each attack. Absent if Tidemark's authors have not seen them. */
  figures?: number[];
  /** Where the figures were read. */
  source?: string;
}

/** The main experiment of a paper, as its authors' code runs it. */
export interface Paper {
  title: string;
  citation: string;
  dataset: { name: string; max_samples: number };
  sampler: 'dpm' | 'ddim';
  watermarks: ({ algorithm_name: string; label: string } & Settings)[];
  attacks: Record<string, Chain>;
  rows: PaperRow[];
  /** What differs from the paper even with its model and all its samples, and any figure that fits no row. */
  remarks: string[];
}
