import { InputError } from '../../core/errors.ts';
import { type Complex, complexZeros } from '../../core/math/fft.ts';
import { range } from '../../core/math/numbers.ts';
import { indexOfMax, sizeOf } from '../../core/math/tensor.ts';
import { randomFor, type SampleSeed } from '../../core/random/random.ts';
import { choice, fields, integer, list, number, seed } from '../../core/settings/schema.ts';
import { usualChannel } from '../adapt-defaults.ts';
import { defineWatermark } from '../define.ts';
import { channelMin, decide, FOURIER_SCORES, twoChannelDistance } from './detectors.ts';
import { roundedRings } from './fourier/rounded-rings.ts';
import { Band, binsWhere, channelsOf, checkRadius, spectraOf } from './fourier/spectrum.ts';
import { TwoChannelKeys } from './fourier/two-channels.ts';

const channel = integer(0, 63, 'A latent channel.');

export const ringId = defineWatermark({
  name: 'RI',
  title: 'RingID',
  summary:
    "Gives each of many users a key: a code of ring levels in one channel's spectrum, and a noise pattern in another's. The detector finds the key that fits best, so it tells who made the picture. Rounded rings help the code survive rotation.",
  citation: 'Ci, Yang, Song and Shou, RingID, arXiv:2404.14055',
  parameters: fields({
    w_seed: seed('Seed of all the keys. MarkDiffusion has none, and forgets its keys.').default(
      999_999,
    ),
    assigned_keys: integer(1, 4096, 'How many users have a key.').default(10),
    radius: integer(3, 128, 'Outer radius of the rings.').default(14),
    radius_cutoff: integer(1, 127, 'Inner radius.').default(3),
    ring_width: integer(1, 1, 'Width of a ring.').default(1),
    quantization_levels: integer(2, 16, 'Levels that a ring may take.').default(4),
    ring_value_range: number(1, 1e4, 'The highest level.').default(64),
    ring_watermark_channel: list(channel, 1, 16).describe('Channels with rings.').default([3]),
    heter_watermark_channel: list(channel, 0, 16).describe('Channels with noise.').default([0]),
    fix_gt: integer(0, 1, '1: keep only what a real latent can hold.').default(1),
    time_shift: integer(0, 1, "1: move the pattern's peak from the corners to the centre.").default(
      1,
    ),
    threshold: number(0, 1e6, 'With l1_distance: marked below this.').default(50),
    threshold_p_value: number(0, 1, 'Otherwise: marked below this p-value.').default(0.001),
    detector_type: choice(
      ['own_key', 'correlation', 'l1_distance'],
      'What the score is: correlation with what sets the best key apart from all others, correlation with its whole pattern, or minus the L1 distance from the nearest key.',
    ).default('own_key'),
    channel_min: channelMin,
  }),
  secrets: ['w_seed'],
  key: {
    // Taking the real part of the noise has the effect of fix_gt, so that changes no mark.
    parameters: [
      'assigned_keys',
      'radius',
      'radius_cutoff',
      'quantization_levels',
      'ring_value_range',
      'ring_watermark_channel',
      'heter_watermark_channel',
      'time_shift',
    ],
  },
  freshKey: (draw) => ({ w_seed: draw() }),
  scoring: {
    published: { detector_type: 'l1_distance', channel_min: 1 },
    kindOf({ detector_type, channel_min }) {
      const name = FOURIER_SCORES[detector_type];
      if (detector_type !== 'l1_distance') return { name, published: false };
      return twoChannelDistance(`${name} from the nearest key`, channel_min);
    },
  },
  ignored: ['time_shift_factor', 'anchor_x_offset', 'anchor_y_offset'],
  replacesNoise: false,
  defaultsFor: (shape) => ({ ring_watermark_channel: [usualChannel(shape)] }),
  create(settings, { shape }) {
    const {
      radius,
      radius_cutoff: cutoff,
      quantization_levels: levels,
      assigned_keys: count,
    } = settings;
    const [, height, width] = shape;
    const [ringChannels, noiseChannels] = [
      settings.ring_watermark_channel,
      settings.heter_watermark_channel,
    ].map((named) => [...new Set(named)].flatMap((each) => channelsOf(each, shape)));
    checkRadius('radius', radius, shape);
    if (ringChannels.some((each) => noiseChannels.includes(each)))
      throw new InputError('a channel cannot hold both rings and noise. Give each its own.');
    const slots = (radius - cutoff) * ringChannels.length;
    if (slots < 1 || levels ** slots < count) {
      throw new InputError(
        `radius ${radius} and radius_cutoff ${cutoff} leave too few rings for ${count} keys. Move them apart.`,
      );
    }
    const rings = roundedRings(shape, radius);
    const bandOf = (channels: number[]): Band =>
      new Band(
        shape,
        binsWhere(shape, channels, (place) => rings[place] >= cutoff),
      );
    const factorOf = (place: number): number =>
      settings.time_shift &&
      (Math.floor(place / width) + (place % width) + (height >> 1) + (width >> 1)) % 2
        ? -1
        : 1;
    const ringBand = bandOf(ringChannels);
    const keys = new TwoChannelKeys(ringBand, bandOf(noiseChannels), {
      ringOf: (place) => rings[place],
      factorOf,
      complex: false,
    });

    const random = randomFor({ seed: settings.w_seed, sample: 0 }, 'RingID codes');
    const codes = new Map<string, number[]>();
    while (codes.size < count) {
      const code = range(slots).map(() => random.integer(0, levels - 1));
      codes.set(code.join(), code);
    }
    const assigned = [...codes.values()];
    const keyOf = (index: number): Complex => {
      const noise = new Float32Array(sizeOf(shape));
      const draws = randomFor({ seed: settings.w_seed, sample: index }, 'RingID noise');
      for (const each of noiseChannels) noise.set(draws.normals(rings.length), each * rings.length);
      const key =
        noiseChannels.length > 0
          ? spectraOf(noise, shape, noiseChannels)
          : complexZeros(noise.length);
      for (const bin of ringBand.bins) {
        const place = bin % rings.length;
        const slot =
          ringChannels.indexOf(Math.floor(bin / rings.length)) * (radius - cutoff) +
          rings[place] -
          cutoff;
        key.re[bin] =
          factorOf(place) *
          settings.ring_value_range *
          ((2 * assigned[index][slot]) / (levels - 1) - 1);
        key.im[bin] = settings.fix_gt ? 0 : key.re[bin];
      }
      return key;
    };
    for (const index of range(count)) keys.add(keyOf(index));

    const userOf = ({ seed: run, sample }: SampleSeed): number => ((run % count) + sample) % count;
    return {
      embed: (noise, context) => keys.band.write(noise, keyOf(userOf(context.seed))),
      detect(latent) {
        const spectra = keys.band.read(latent);
        const { index, ...found } = keys.match(spectra, levels ** -slots);
        const candidates = settings.detector_type === 'l1_distance' ? range(count) : [index];
        const distances = candidates.map((each) =>
          keys.distance(spectra, each, settings.channel_min === 1),
        );
        const nearest = indexOfMax(distances.map((distance) => -distance));
        return decide(settings, {
          ...found,
          identity: candidates[nearest],
          l1_distance: distances[nearest],
        });
      },
      show: (latent, context) =>
        keys.panels(latent ? keys.band.read(latent) : keyOf(userOf(context.seed))),
      identification: { choices: count, isRight: ({ identity }, at) => identity === userOf(at) },
    };
  },
});
