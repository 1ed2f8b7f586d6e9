import { chunks, range } from '../../core/numbers.ts';
import { fields, integer, number, seed, text } from '../../core/schema.ts';
import { errorFunction } from '../../core/statistics.ts';
import { dot, sizeOf, withUnitPower } from '../../core/tensor.ts';
import { wrappedPanel } from '../panels.ts';
import { defineWatermark } from '../watermark.ts';
import { type Code, makeCode, pack, parity } from './code.ts';
import { decode } from './decode.ts';

/** NumPy's seeds have 32 bits, and each check adds one to this seed. */
const NUMPY_SEEDS = 2 ** 32 - 2 ** 17;

/** How likely each check is to hold, from −1 to 1. */
function checkBeliefs({ checks, weight }: Code, beliefs: Float64Array): Float64Array {
  const products = new Float64Array(checks.length / weight).fill(1);
  for (let i = 0; i < checks.length; i++) products[Math.floor(i / weight)] *= beliefs[checks[i]];
  return products;
}

export const prc = defineWatermark({
  name: 'PRC',
  title: 'Pseudorandom code',
  summary:
    'Sets the signs of the start noise to a fresh codeword of a secret error-correcting code, so that without the key marked noise looks like any other. The detector counts how many of the secret parity checks hold. If enough do, it also decodes the message.',
  citation:
    'Gunn, Zhao and Song, An Undetectable Watermark for Generative Image Models, arXiv:2410.07369',
  parameters: fields({
    message: text(300, 'What each picture carries.').default('Hello, World!'),
    fpr: number(1e-30, 0.5, 'Marked at or below this p-value. Part of the key.').default(1e-9),
    prc_t: integer(2, 7, 'Positions in each parity check. Part of the key.').default(3),
    var: number(0.01, 100, 'How much noise inversion is taken to add.').default(1.5),
    keygen: fields({
      gen_matrix_seed: seed('Seed of the generator matrix.').default(42),
      indice_seed: integer(0, NUMPY_SEEDS, 'Seed of the checks.').default(43),
      one_time_pad_seed: seed('Seed of the pad.').default(44),
      test_bits_seed: seed('Seed of the test bits.').default(45),
      permute_bits_seed: integer(0, 2 ** 32 - 1, 'Seed of the order.').default(46),
    })
      .prefault({})
      .describe('The five seeds of the key.'),
  }),
  secrets: ['keygen'],
  freshKey: (draw) => ({
    keygen: {
      gen_matrix_seed: draw(),
      indice_seed: draw(NUMPY_SEEDS),
      one_time_pad_seed: draw(),
      test_bits_seed: draw(),
      permute_bits_seed: draw(NUMPY_SEEDS),
    },
  }),
  ignored: ['threshold', 'encode'],
  replacesNoise: true,
  async create(settings, { shape, cache }) {
    const message = [...new TextEncoder().encode(settings.message)].flatMap((byte) =>
      range(8).map((k) => (byte >> (7 - k)) & 1),
    );
    const size = {
      length: sizeOf(shape),
      messageLength: message.length,
      weight: settings.prc_t,
      fpr: settings.fpr,
    };
    const code = await makeCode(size, settings.keygen, cache);
    const spread = Math.sqrt(2 * settings.var * (1 + settings.var));
    const beliefsOf = (latent: Float32Array): Float64Array =>
      Float64Array.from(
        withUnitPower(latent),
        (value, i) =>
          (1 - 2 * code.noiseRate) * (1 - 2 * code.pad[i]) * errorFunction(value / spread),
      );

    return {
      embed(noise, { random }) {
        const payload = pack([
          ...code.testBits,
          ...range(code.randomLength).map(() => random.integer(0, 1)),
          ...message,
        ]);
        return noise.map((value, i) => {
          const bit =
            parity(code.rows[i], payload) ^ code.pad[i] ^ Number(random.uniform() < code.noiseRate);
          return (1 - 2 * bit) * Math.abs(value);
        });
      },
      detect(latent) {
        const beliefs = beliefsOf(latent);
        const odds = checkBeliefs(code, beliefs).map(Math.atanh);
        const score =
          odds.reduce((total, each) => total + each) / (Math.sqrt(dot(odds, odds)) || 1);
        // Hoeffding's bound, over the random pad.
        const p_value = score > 0 ? Math.exp(-(score ** 2) / 2) : 1;
        // Decoding needs far more of the mark than detection does, so below this it cannot succeed.
        const bits = score > 3 ? decode(code, beliefs) : undefined;
        const bytes = Uint8Array.from(chunks(bits ?? [], 8), (byte) => parseInt(byte.join(''), 2));
        const decoded = bits !== undefined;
        return {
          score,
          p_value,
          is_watermarked: decoded || p_value <= settings.fpr,
          decoded,
          message: new TextDecoder().decode(bytes),
        };
      },
      show(latent) {
        const held = latent
          ? checkBeliefs(code, beliefsOf(latent)).map(Math.sign)
          : new Float64Array(code.checks.length / code.weight).fill(1);
        return [wrappedPanel('Parity checks that hold (first 1,024)', held.subarray(0, 1024), 1)];
      },
      identification: {
        choices: 2 ** Math.min(1000, message.length),
        isRight: (found) => found.decoded === true && found.message === settings.message,
      },
    };
  },
});
