import type { LatentShape } from '../../core/math/tensor.ts';
import type { Panel } from '../watermark.ts';

/** Channels side by side, in a grid that is about square. */
export function tiledPanel(
  title: string,
  values: ArrayLike<number>,
  [channels, height, width]: LatentShape,
  limit: number,
): Panel {
  const across = Math.ceil(Math.sqrt(channels));
  const size = { width: across * width, height: Math.ceil(channels / across) * height };
  const tiled = new Float32Array(size.width * size.height).map((_, i) => {
    const row = Math.floor(i / size.width);
    const column = i % size.width;
    const channel = Math.floor(row / height) * across + Math.floor(column / width);
    return values[(channel * height + (row % height)) * width + (column % width)] ?? NaN;
  });
  return { title, ...size, values: tiled, limit };
}

/** A list, wrapped into rows. */
export function wrappedPanel(title: string, values: ArrayLike<number>, limit: number): Panel {
  const side = Math.ceil(Math.sqrt(values.length));
  return tiledPanel(title, values, [1, side, side], limit);
}
