import { blankImage, crop, paste, type RgbImage } from '../media/image.ts';
import type { ImageSize } from './fit.ts';

/** A tile from (x, y) on. Past the picture's edge, its last row or column is repeated. */
function tileAt(image: RgbImage, x: number, y: number, { width, height }: ImageSize): RgbImage {
  const tile = blankImage(width, height);
  for (let row = 0, out = 0; row < height; row++) {
    const rowStart = Math.min(y + row, image.height - 1) * image.width;
    for (let column = 0; column < width; column++) {
      const from = 3 * (rowStart + Math.min(x + column, image.width - 1));
      for (let channel = 0; channel < 3; channel++) tile.data[out++] = image.data[from + channel];
    }
  }
  return tile;
}

/** Changes a picture of any size, one tile of `size` at a time. Tiles do not overlap. */
export async function mapTiles(
  image: RgbImage,
  size: ImageSize,
  change: (tile: RgbImage) => Promise<RgbImage>,
): Promise<RgbImage> {
  const result = blankImage(image.width, image.height);
  for (let y = 0; y < image.height; y += size.height) {
    for (let x = 0; x < image.width; x += size.width) {
      const changed = await change(tileAt(image, x, y, size));
      const width = Math.min(size.width, image.width - x);
      const height = Math.min(size.height, image.height - y);
      paste(result, crop(changed, { x: 0, y: 0, width, height }), { x, y });
    }
  }
  return result;
}
