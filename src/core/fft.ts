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

interface Pass {
  from: Complex;
  to: Complex;
  /** Length of the sequences that this pass leaves, and the distance between their values. */
  rest: number;
  stride: number;
  sign: 1 | -1;
}

function generalPass({ from, to, rest, stride, sign }: Pass, radix: number): void {
  const length = radix * rest;
  const turns = Array.from({ length }, (_, i): [number, number] => [
    Math.cos((2 * Math.PI * i) / length),
    sign * Math.sin((2 * Math.PI * i) / length),
  ]);
  to.re.fill(0);
  to.im.fill(0);
  for (let p = 0; p < rest; p++) {
    for (let k = 0; k < radix; k++) {
      for (let j = 0; j < radix; j++) {
        addRotated(
          from,
          (p + j * rest) * stride,
          to,
          (radix * p + k) * stride,
          stride,
          turns[(k * (p + j * rest)) % length],
        );
      }
    }
  }
}

/** {@link generalPass} for a radix of four, which takes a fifth of its time. */
function quarterPass({ from: { re, im }, to, rest, stride, sign }: Pass): void {
  const quarter = rest * stride;
  for (let p = 0; p < rest; p++) {
    const angles = [1, 2, 3].map((k) => (sign * Math.PI * k * p) / (2 * rest));
    const [[c1, c2, c3], [s1, s2, s3]] = [angles.map(Math.cos), angles.map(Math.sin)];
    for (let a = p * stride, out = 4 * a, end = a + stride; a < end; a++, out++) {
      const b = a + quarter,
        c = b + quarter,
        d = c + quarter;
      const evenRe = re[a] + re[c],
        evenIm = im[a] + im[c],
        oddRe = re[b] + re[d],
        oddIm = im[b] + im[d];
      const gapRe = re[a] - re[c],
        gapIm = im[a] - im[c],
        turnRe = sign * (im[d] - im[b]),
        turnIm = sign * (re[b] - re[d]);
      to.re[out] = evenRe + oddRe;
      to.im[out] = evenIm + oddIm;
      to.re[out + stride] = (gapRe + turnRe) * c1 - (gapIm + turnIm) * s1;
      to.im[out + stride] = (gapRe + turnRe) * s1 + (gapIm + turnIm) * c1;
      to.re[out + 2 * stride] = (evenRe - oddRe) * c2 - (evenIm - oddIm) * s2;
      to.im[out + 2 * stride] = (evenRe - oddRe) * s2 + (evenIm - oddIm) * c2;
      to.re[out + 3 * stride] = (gapRe - turnRe) * c3 - (gapIm - turnIm) * s3;
      to.im[out + 3 * stride] = (gapRe - turnRe) * s3 + (gapIm - turnIm) * c3;
    }
  }
}

/** Mixed-radix Stockham transform of `lines` interleaved sequences. Returns the result, then the spare. */
function transform([from, to]: Complex[], n: number, lines: number, sign: 1 | -1): Complex[] {
  for (let length = n, stride = lines; length > 1;) {
    const radix = length % 4 === 0 ? 4 : smallestFactor(length);
    const pass = { from, to, rest: length / radix, stride, sign };
    if (radix === 4) quarterPass(pass);
    else generalPass(pass, radix);
    [from, to, length, stride] = [to, from, pass.rest, stride * radix];
  }
  return [from, to];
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

/**
 * The unnormalised transform, transposed: value (row, column) lies at `column * height + row`.
 * The result is `data` or `spare`, and the other is overwritten.
 */
export function transposedFft2(
  data: Complex,
  height: number,
  width: number,
  sign: 1 | -1,
  spare = complexZeros(height * width),
): Complex {
  const [columns, turned] = transform([data, spare], height, width, sign);
  for (let row = 0, i = 0; row < height; row++) {
    for (let to = row; to < height * width; to += height, i++) {
      turned.re[to] = columns.re[i];
      turned.im[to] = columns.im[i];
    }
  }
  return transform([turned, columns], width, height, sign)[0];
}

/** Overwrites `data` on the way. */
function transform2(data: Complex, height: number, width: number, sign: 1 | -1): Complex {
  return rearrange(
    transposedFft2(data, height, width, sign),
    width,
    height,
    (column, row) => row * width + column,
  );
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
