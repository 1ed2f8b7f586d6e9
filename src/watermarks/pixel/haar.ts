/**
 * One level of the orthonormal Haar transform, on a strip of rows that are `width` long. Products
 * and sums are in PyWavelets' order, because their rounding decides ties and truncated bytes.
 */

const S = Math.SQRT1_2;

/** Fills `low`, whose rows are `columns` long, with the low band of the strip's top left. */
export function lowBand(
  strip: Float64Array,
  width: number,
  low: Float64Array,
  columns: number,
): void {
  for (let row = 0, to = 0; to < low.length; row++) {
    for (let column = 0, at = 2 * row * width; column < columns; column++, at += 2) {
      const left = S * strip[at] + S * strip[at + width];
      const right = S * strip[at + 1] + S * strip[at + width + 1];
      low[to++] = S * left + S * right;
    }
  }
}

/**
 * Gives the strip a new low band. As in invisible-watermark, the horizontal and vertical details
 * change places, which transposes each 2×2 cell.
 */
export function replaceLowBand(
  strip: Float64Array,
  width: number,
  low: Float64Array,
  columns: number,
): void {
  for (let row = 0, from = 0; from < low.length; row++) {
    for (let column = 0, at = 2 * row * width; column < columns; column++, at += 2) {
      const topLeft = S * strip[at];
      const topRight = S * strip[at + 1];
      const bottomLeft = S * strip[at + width];
      const bottomRight = S * strip[at + width + 1];
      const leftStep = S * (topLeft - bottomLeft);
      const rightStep = S * (topRight - bottomRight);

      const mean = S * low[from++];
      const across = S * (S * (topLeft + bottomLeft) - S * (topRight + bottomRight));
      const down = S * (leftStep + rightStep);
      const diagonal = S * (leftStep - rightStep);

      const left = S * (mean + down);
      const right = S * (mean - down);
      const leftDetail = S * (across + diagonal);
      const rightDetail = S * (across - diagonal);
      strip[at] = left + leftDetail;
      strip[at + 1] = right + rightDetail;
      strip[at + width] = left - leftDetail;
      strip[at + width + 1] = right - rightDetail;
    }
  }
}
