import type { Samples } from '../core/media/samples.ts';

/** Turns and mirrors stored values as an EXIF orientation, from 1 to 8, says. */
export function upright<S extends Samples>(stored: S, orientation: number): S {
  if (orientation === 1) return stored;
  const transposes = orientation >= 5;
  const mirrorsX = [2, 3, 7, 8].includes(orientation);
  const mirrorsY = [3, 4, 6, 7].includes(orientation);
  const { channels } = stored;
  const [width, height] = transposes
    ? [stored.height, stored.width]
    : [stored.width, stored.height];
  const data = stored.data.slice();
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const across = transposes ? y : x;
      const down = transposes ? x : y;
      const column = mirrorsX ? stored.width - 1 - across : across;
      const row = mirrorsY ? stored.height - 1 - down : down;
      const from = channels * (row * stored.width + column);
      for (let channel = 0; channel < channels; channel++) data[to++] = stored.data[from + channel];
    }
  }
  return { ...stored, width, height, data };
}
