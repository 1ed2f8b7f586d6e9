import { InputError } from '../../../core/errors.ts';
import { type Complex, complexZeros } from '../../../core/math/fft.ts';
import { range } from '../../../core/math/numbers.ts';
import { roundedRings } from './rounded-rings.ts';
import { Band, binsWhere, spectraOf } from './spectrum.ts';
import { TwoChannelKeys } from './two-channels.ts';
import { WINDOW, type WindowMark } from './window.ts';

const RADIUS = 14;
const CUTOFF = 3;
const CENTRE = WINDOW / 2;
const AREA = WINDOW ** 2;
const OFFSETS = range(AREA).map((place) => ({
  x: (place % WINDOW) - CENTRE,
  y: Math.floor(place / WINDOW) - CENTRE,
}));

const ringOf = (place: number): number =>
  Math.max(1, Math.ceil(Math.sqrt(OFFSETS[place].x ** 2 + OFFSETS[place].y ** 2)));
/** 1 in the half that holds a ring's value, −1 in the half that holds its conjugate, 0 at the centre. */
const halfOf = (place: number): number => Math.sign(OFFSETS[place].x || OFFSETS[place].y);

/** From a window of noise: its own spectrum in channel 0, and rings of its middle row elsewhere. */
export function hstrKey(noise: Float32Array): Complex {
  const drawn = spectraOf(noise, [noise.length / AREA, WINDOW, WINDOW]);
  const key = complexZeros(noise.length);
  for (let bin = 0; bin < noise.length; bin++) {
    const place = bin % AREA;
    if (ringOf(place) >= CENTRE) continue;
    const source = bin < AREA ? bin : bin - place + CENTRE * WINDOW + CENTRE + ringOf(place);
    key.re[bin] = drawn.re[source];
    key.im[bin] = drawn.im[source] * (bin < AREA ? 1 : halfOf(place));
  }
  return key;
}

/** Tree-Ring made Hermitian, so that a real latent holds all of the key. */
export function hstr(channel: number, key: Complex, channelMin: boolean): WindowMark {
  if (channel === 0)
    throw new InputError('HSTR keeps its noise pattern in channel 0. Choose another w_channel.');
  const shape = [key.re.length / AREA, WINDOW, WINDOW] as const;
  const rounded = roundedRings(shape, RADIUS);
  const keys = new TwoChannelKeys(
    new Band(
      shape,
      binsWhere(shape, [channel], (place) => ringOf(place) <= RADIUS),
    ),
    new Band(
      shape,
      binsWhere(shape, [0], (place) => rounded[place] >= CUTOFF),
    ),
    { ringOf, factorOf: (place) => Number(halfOf(place) > 0), complex: true },
  );
  keys.add(key);
  return {
    embed: (window) => keys.band.write(window, key),
    measure(window) {
      const spectra = keys.band.read(window);
      const { score, own_score, logP } = keys.match(spectra);
      return {
        score,
        own_score,
        logP,
        l1_distance: keys.distance(spectra, 0, channelMin),
        logChiSquareP: keys.band.logChiSquareP(spectra, key),
      };
    },
    show: (window) => keys.panels(window ? keys.band.read(window) : key),
  };
}
