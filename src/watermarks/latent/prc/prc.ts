import { chunks, range } from '../../../core/math/numbers.ts';
import { sizeOf } from '../../../core/math/tensor.ts';
import { choice, fields, text } from '../../../core/settings/schema.ts';
import { defineWatermark } from '../../define.ts';
import { judge, pValueOf } from '../../verdicts.ts';
import {
  canonicalCode,
  CodedSigns,
  codeFields,
  freshSeeds,
  hasPublicChecks,
  logHoeffdingTail,
  standardised,
} from './signs.ts';

export const prc = defineWatermark({
  name: 'PRC',
  title: 'Pseudorandom code',
  summary:
    'Sets the signs of the start noise to a fresh codeword of a secret error-correcting code, so that without the key marked noise looks like any other. The detector counts how many of the secret parity checks hold. If enough do, it also decodes the message.',
  citation:
    'Gunn, Zhao and Song, An Undetectable Watermark for Generative Image Models, arXiv:2410.07369',
  parameters: fields({
    message: text(300, 'What each picture carries.').default('Hello, World!'),
    ...codeFields,
    detector_type: choice(
      ['rescaled_checks', 'checks'],
      'What the score is: the parity checks of the latent scaled to unit power (if left out), or of the latent as it is.',
    ).optional(),
  }),
  secrets: ['keygen'],
  key: {
    parameters: ['message', 'fpr', 'prc_t'],
    canonical(settings, defaults) {
      // The code depends on the message's length, and one key reads every message of that length.
      const [length, usual] = [settings, defaults].map(
        ({ message }) => new TextEncoder().encode(message).length,
      );
      const message = length === usual ? undefined : ' '.repeat(length);
      return { ...canonicalCode(settings, defaults), message };
    },
    isPublic: hasPublicChecks,
  },
  freshKey: (draw) => ({
    keygen: freshSeeds(draw),
  }),
  scoring: {
    published: { detector_type: 'checks' },
    kindOf: ({ detector_type }) =>
      detector_type === 'checks'
        ? { name: 'parity-check score', published: true }
        : { name: 'parity-check score at unit power', published: false },
  },
  ignored: ['threshold', 'encode'],
  replacesNoise: true,
  async create(settings, { shape, cache }) {
    const message = [...new TextEncoder().encode(settings.message)].flatMap((byte) =>
      range(8).map((k) => (byte >> (7 - k)) & 1),
    );
    const signs = await CodedSigns.create(settings, sizeOf(shape), message.length, cache);

    return {
      embed: (noise, { random }) => signs.embed(noise, message, random),
      detect(latent) {
        const score = standardised(signs.odds(latent));
        const chance = pValueOf(logHoeffdingTail(score));
        const { is_watermarked, rule } = judge('p', chance.p_value, '≤', settings.fpr);
        const bits = signs.decode(latent, score);
        const bytes = Uint8Array.from(chunks(bits ?? [], 8), (byte) => parseInt(byte.join(''), 2));
        const decoded = bits !== undefined;
        return {
          score,
          ...chance,
          is_watermarked: decoded || is_watermarked,
          rule: `${rule}, or the message decodes`,
          decoded,
          message: new TextDecoder().decode(bytes),
        };
      },
      show: (latent) => [signs.panel(latent)],
      identification: {
        choices: 2 ** Math.min(1000, message.length),
        isRight: (found) => found.decoded === true && found.message === settings.message,
      },
    };
  },
});
