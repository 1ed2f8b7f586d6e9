/** The spacing of the values to which a carrier is moved for one bit. */
export const STEP = 36;

/** The number that holds a bit in a 4×4 block, which begins at `at` in rows that are `stride` long. */
export interface Carrier {
  read(band: Float64Array, at: number, stride: number): number;
  write(band: Float64Array, at: number, stride: number, bit: number, step?: number): void;
  /** How far the carrier falls on average when the marked pixels are truncated to bytes. */
  truncationLoss: number;
}

function quantise(value: number, bit: number, step = STEP): number {
  return (Math.floor(value / step) + 0.25 + 0.5 * bit) * step;
}

/** The variance of a soft vote whose carrier may lie anywhere. */
export const VOTE_VARIANCE = 0.5;

/** From −1, where a 0 leaves a carrier that has fallen by `loss`, to 1, where a 1 leaves it. */
export function softVotes(carriers: Float64Array, loss: number): Float64Array {
  return carriers.map((value) => -Math.sin((2 * Math.PI * (value + loss)) / STEP));
}

function placeOfLargest(band: Float64Array, at: number, stride: number): number {
  let place = at + 1;
  let largest = -1;
  for (let entry = 1; entry < 16; entry++) {
    const here = at + (entry >> 2) * stride + (entry & 3);
    const size = Math.abs(band[here]);
    if (size > largest) {
      largest = size;
      place = here;
    }
  }
  return place;
}

/** The largest magnitude in the block, leaving out its first entry. */
export const largestEntry: Carrier = {
  read: (band, at, stride) => Math.abs(band[placeOfLargest(band, at, stride)]),
  write(band, at, stride, bit, step) {
    const place = placeOfLargest(band, at, stride);
    band[place] = (band[place] < 0 ? -1 : 1) * quantise(Math.abs(band[place]), bit, step);
  },
  truncationLoss: 1,
};

/** The right singular vector that {@link topSingularValue} found last. */
const direction = new Float64Array(4);

/** U is between 17 and 239, so the second singular value is far lower and this is never reached. */
const MOST_ITERATIONS = 200;

/** A flat block can lie exactly on a boundary. The package's rounding puts it at or above, never below. */
const TIE_BREAK = 1e-11;

/** By power iteration. The block is positive, so its top vector is near the even one. */
function topSingularValue(band: Float64Array, at: number, stride: number): number {
  direction.fill(0.5);
  let value = 0;
  for (let iteration = 0, change = 1; change > 1e-13 && iteration < MOST_ITERATIONS; iteration++) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let row = 0, i = at; row < 4; row++, i += stride) {
      const along = project(band, i);
      a += along * band[i];
      b += along * band[i + 1];
      c += along * band[i + 2];
      d += along * band[i + 3];
    }
    const norm = Math.sqrt(a * a + b * b + c * c + d * d);
    value = Math.sqrt(norm);
    change =
      Math.abs(a / norm - direction[0]) +
      Math.abs(b / norm - direction[1]) +
      Math.abs(c / norm - direction[2]);
    direction[0] = a / norm;
    direction[1] = b / norm;
    direction[2] = c / norm;
    direction[3] = d / norm;
  }
  return value;
}

function project(band: Float64Array, i: number): number {
  return (
    band[i] * direction[0] +
    band[i + 1] * direction[1] +
    band[i + 2] * direction[2] +
    band[i + 3] * direction[3]
  );
}

/** The block's top singular value. The published method takes a DCT first, which does not change it. */
export const singularValue: Carrier = {
  read: (band, at, stride) => topSingularValue(band, at, stride) + TIE_BREAK,
  write(band, at, stride, bit, step) {
    const value = topSingularValue(band, at, stride);
    const gain = quantise(value + TIE_BREAK, bit, step) / value - 1;
    for (let row = 0, i = at; row < 4; row++, i += stride) {
      const along = gain * project(band, i);
      for (let column = 0; column < 4; column++) band[i + column] += along * direction[column];
    }
  },
  truncationLoss: 4,
};

/** `carrier` with a step that is `strength` times as wide. It reads in units that make this STEP again. */
export function atStrength(carrier: Carrier, strength: number): Carrier {
  return {
    read: (band, at, stride) => carrier.read(band, at, stride) / strength,
    write: (band, at, stride, bit) => carrier.write(band, at, stride, bit, STEP * strength),
    truncationLoss: carrier.truncationLoss / strength,
  };
}
