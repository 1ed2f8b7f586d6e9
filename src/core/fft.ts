/** Complex values, as separate real and imaginary arrays. */
export interface Complex {
  re: Float64Array;
  im: Float64Array;
}

export function complexZeros(length: number): Complex {
  return { re: new Float64Array(length), im: new Float64Array(length) };
}

function smallestFactor(n: number): number {
  for (let factor = 2; factor * factor <= n; factor++) if (n % factor === 0) return factor;
  return n;
}

/** Mixed-radix Stockham transform, in place, of `lines` interleaved sequences of length `n`. */
function transform(data: Complex, n: number, lines: number, sign: 1 | -1): void {
  const cos = Float64Array.from({ length: n }, (_, i) => Math.cos((2 * Math.PI * i) / n));
  const sin = Float64Array.from({ length: n }, (_, i) => sign * Math.sin((2 * Math.PI * i) / n));
  let [from, to] = [data, complexZeros(n * lines)];
  for (let length = n, stride = lines; length > 1;) {
    const radix = smallestFactor(length);
    const rest = length / radix;
    to.re.fill(0);
    to.im.fill(0);
    for (let p = 0; p < rest; p++) {
      for (let k = 0; k < radix; k++) {
        for (let j = 0; j < radix; j++) {
          const turn = ((k * (p + j * rest)) % length) * (n / length);
          addRotated(from, (p + j * rest) * stride, to, (radix * p + k) * stride, stride, [
            cos[turn],
            sin[turn],
          ]);
        }
      }
    }
    [from, to, length, stride] = [to, from, rest, stride * radix];
  }
  data.re.set(from.re);
  data.im.set(from.im);
}

function addRotated(
  { re, im }: Complex,
  source: number,
  to: Complex,
  target: number,
  count: number,
  [cos, sin]: [number, number],
): void {
  for (let i = 0; i < count; i++) {
    to.re[target + i] += re[source + i] * cos - im[source + i] * sin;
    to.im[target + i] += re[source + i] * sin + im[source + i] * cos;
  }
}

/** Moves the value at (row, column) to the index that `target` gives. */
function rearrange(
  data: Complex,
  height: number,
  width: number,
  target: (row: number, column: number) => number,
): Complex {
  const result = complexZeros(height * width);
  for (let row = 0, i = 0; row < height; row++) {
    for (let column = 0; column < width; column++, i++) {
      const to = target(row, column);
      result.re[to] = data.re[i];
      result.im[to] = data.im[i];
    }
  }
  return result;
}

/** Overwrites `data` on the way. */
function transform2(data: Complex, height: number, width: number, sign: 1 | -1): Complex {
  transform(data, height, width, sign);
  const turned = rearrange(data, height, width, (row, column) => column * height + row);
  transform(turned, width, height, sign);
  return rearrange(turned, width, height, (column, row) => row * width + column);
}

function roll(data: Complex, height: number, width: number, round: (n: number) => number): Complex {
  const [down, right] = [round(height / 2), round(width / 2)];
  return rearrange(
    data,
    height,
    width,
    (row, column) => ((row + down) % height) * width + ((column + right) % width),
  );
}

/** `fftshift(fft2(plane))`: unnormalised, with zero frequency at (⌊height/2⌋, ⌊width/2⌋). */
export function centredSpectrum(plane: ArrayLike<number>, height: number, width: number): Complex {
  const data = { re: Float64Array.from(plane), im: new Float64Array(plane.length) };
  return roll(transform2(data, height, width, -1), height, width, Math.floor);
}

/** The real part of the inverse of {@link centredSpectrum}. */
export function planeFromSpectrum(spectrum: Complex, height: number, width: number): Float64Array {
  const { re } = transform2(roll(spectrum, height, width, Math.ceil), height, width, 1);
  return re.map((value) => value / (height * width));
}
