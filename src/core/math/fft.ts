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

const TURNS = new Map<number, Complex>();

/** The `length`-th roots of unity. */
function turnsOf(length: number): Complex {
  let turns = TURNS.get(length);
  if (!turns) {
    const angles = new Float64Array(length).map((_, i) => (2 * Math.PI * i) / length);
    turns = { re: angles.map(Math.cos), im: angles.map(Math.sin) };
    TURNS.set(length, turns);
  }
  return turns;
}

function generalPass({ from, to, rest, stride, sign }: Pass, radix: number): void {
  const length = radix * rest;
  const turns = turnsOf(length);
  to.re.fill(0);
  to.im.fill(0);
  for (let p = 0; p < rest; p++) {
    for (let k = 0; k < radix; k++) {
      for (let j = 0; j < radix; j++) {
        const turn = (k * (p + j * rest)) % length;
        addRotated(from, (p + j * rest) * stride, to, (radix * p + k) * stride, stride, [
          turns.re[turn],
          sign * turns.im[turn],
        ]);
      }
    }
  }
}

/** {@link generalPass} for a radix of four, which takes a fifth of its time. */
function quarterPass({ from: { re, im }, to, rest, stride, sign }: Pass): void {
  const quarter = rest * stride;
  const { re: cos, im: sin } = turnsOf(4 * rest);
  for (let p = 0; p < rest; p++) {
    const c1 = cos[p],
      c2 = cos[2 * p],
      c3 = cos[3 * p];
    const s1 = sign * sin[p],
      s2 = sign * sin[2 * p],
      s3 = sign * sin[3 * p];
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

/** Columns that are transformed together: few enough to stay in the cache, and not a power of two, which would thrash it. */
const BLOCK = 20;

/** Transforms each column of `from`, and writes it as a row of `to`. */
function columnsToRows(
  from: Complex,
  to: Complex,
  height: number,
  width: number,
  sign: 1 | -1,
): void {
  const buffers = [complexZeros(BLOCK * height), complexZeros(BLOCK * height)];
  const [{ re, im }] = buffers;
  for (let first = 0; first < width; first += BLOCK) {
    const lines = Math.min(BLOCK, width - first);
    for (let row = 0, i = 0; row < height; row++) {
      for (let at = row * width + first, end = at + lines; at < end; at++, i++) {
        re[i] = from.re[at];
        im[i] = from.im[at];
      }
    }
    const [done] = transform(buffers, height, lines, sign);
    for (let line = 0, at = first * height; line < lines; line++) {
      for (let i = line; i < lines * height; i += lines, at++) {
        to.re[at] = done.re[i];
        to.im[at] = done.im[i];
      }
    }
  }
}

/** The unnormalised transform, in place. `spare` is overwritten. */
export function fft2(
  data: Complex,
  height: number,
  width: number,
  sign: 1 | -1,
  spare = complexZeros(height * width),
): Complex {
  columnsToRows(data, spare, height, width, sign);
  columnsToRows(spare, data, width, height, sign);
  return data;
}

function roll(data: Complex, height: number, width: number, round: (n: number) => number): Complex {
  const down = round(height / 2);
  const right = round(width / 2);
  const result = complexZeros(height * width);
  for (let row = 0, i = 0; row < height; row++) {
    for (let column = 0; column < width; column++, i++) {
      const to = ((row + down) % height) * width + ((column + right) % width);
      result.re[to] = data.re[i];
      result.im[to] = data.im[i];
    }
  }
  return result;
}

/** `fftshift(fft2(plane))`: unnormalised, with zero frequency at (⌊height/2⌋, ⌊width/2⌋). */
export function centredSpectrum(plane: ArrayLike<number>, height: number, width: number): Complex {
  const data = { re: Float64Array.from(plane), im: new Float64Array(plane.length) };
  return roll(fft2(data, height, width, -1), height, width, Math.floor);
}

/** The real part of the inverse of {@link centredSpectrum}. */
export function planeFromSpectrum(spectrum: Complex, height: number, width: number): Float64Array {
  const { re } = fft2(roll(spectrum, height, width, Math.ceil), height, width, 1);
  return re.map((value) => value / (height * width));
}
