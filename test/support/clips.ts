import { range } from '../../src/core/math/numbers.ts';
import { crop } from '../../src/core/media/image.ts';
import { readPicture } from './pixel-watermarks.ts';

/** A clip that moves across one of the built-in photographs. */
export async function pan(name, count = 3, top = 0) {
  const photograph = await readPicture(`models/photographs/${name}.jpg`);
  const frames = range(count).map((i) =>
    crop(photograph, { x: 3 * i, y: top, width: 256, height: 256 }),
  );
  return { frames, fps: 10 };
}
