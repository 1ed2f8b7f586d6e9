import type { RgbImage } from './image.ts';

export interface Clip {
  /** The frames all have the same size. */
  frames: RgbImage[];
  fps: number;
}
