/** What a chart shows, as plain data. The page's charts and every saved file are drawn from it. */

import type { Interval } from '../../../core/math/statistics.ts';
import type { Box } from '../../../core/media/image.ts';

export interface Naming {
  /** The file name, without its extension. */
  name: string;
  title: string;
  /** The text alternative, for screen readers. */
  description: string;
  /** What a reader must know to read it, in whole sentences. Every format shows them. */
  notes: string[];
}

export interface Axis {
  title: string;
  low: number;
  high: number;
  /** Default: linear. */
  scale?: 'linear' | 'log';
  /** Set if it falls from left to right. */
  reversed?: boolean;
  /** Set if its ticks are whole numbers. */
  whole?: boolean;
}

export interface Point {
  x: number;
  y: number;
  xInterval?: Interval;
  yInterval?: Interval;
}

export interface Series {
  label: string;
  points: Point[];
  /** Default: a line. Bars stand side by side, each centred on its `x`. */
  shape?: 'line' | 'markers' | 'line and markers' | 'bars';
  /** Set to join the intervals of `y` into a band. Otherwise intervals are error bars. */
  band?: boolean;
  /** Its place among the colours, dashes and markers, or grey for a reference. Default: its place in the list. */
  style?: number | 'reference';
}

export interface Plot extends Naming {
  kind: 'plot';
  x: Axis;
  y: Axis;
  series: Series[];
  /** Set to give each series a small panel of its own. A reference is in every panel. */
  panels?: boolean;
}

export interface HeatMap extends Naming {
  kind: 'heat map';
  columns: string[];
  /** Columns of plain text that follow those of rates. */
  textColumns?: string[];
  /** A rate may be NaN. A summary stands apart from the rows above it. */
  rows: {
    label: string;
    rates: number[];
    texts?: string[];
    lowerIsBetter?: boolean;
    summary?: boolean;
  }[];
}

export interface Radar extends Naming {
  kind: 'radar';
  spokes: string[];
  series: { label: string; rates: number[] }[];
}

export interface GridPicture {
  png: Uint8Array;
  /** Of the picture that it shows, in pixels. */
  width: number;
  height: number;
  /** A part that is outlined. */
  frame?: Box;
}

export interface PictureGrid extends Naming {
  kind: 'pictures';
  columns: string[];
  rows: { label: string; pictures: GridPicture[] }[];
}

export type Figure = Plot | HeatMap | Radar | PictureGrid;

/** Safe in any file system. The number keeps two labels from sharing a name. */
export function fileName(kind: string, index: number, label: string): string {
  const plain = label.replace(/[^A-Za-z0-9.]+/g, '-').replace(/^-|-$/g, '');
  return `${kind}-${index}-${plain.slice(0, 40)}`;
}
