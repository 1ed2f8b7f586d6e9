import type { RgbImage } from './image.ts';

export interface Clip {
  /** All of one size. */
  frames: RgbImage[];
  fps: number;
}
