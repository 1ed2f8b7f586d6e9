import type { DeepSamples } from '../core/media/samples.ts';
import { orientationOf } from '../core/metadata/exif.ts';
import { readMetadata } from '../core/metadata/read.ts';

/** Turns and mirrors the stored values of `file` as its EXIF data says. */
export function upright(stored: DeepSamples, file: Uint8Array): DeepSamples {
  const orientation = orientationOf(readMetadata(file).exif);
  if (orientation === 1) return stored;
  const transposes = orientation >= 5;
  const mirrorsX = [2, 3, 7, 8].includes(orientation);
  const mirrorsY = [3, 4, 6, 7].includes(orientation);
  const { channels } = stored;
  const [width, height] = transposes
    ? [stored.height, stored.width]
    : [stored.width, stored.height];
  const data = new Uint16Array(stored.data.length);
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
  return { width, height, channels, data };
}
