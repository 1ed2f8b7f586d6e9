import { InputError } from '../../core/errors.ts';
import { sizeOf } from '../../core/math/tensor.ts';
import { TorchRandom } from '../../core/random/torch.ts';
import { choice, fields, flag, integer, number, seed } from '../../core/settings/schema.ts';
import { usualChannel } from '../adapt-defaults.ts';
import { defineWatermark } from '../define.ts';
import {
  constantSpectrum,
  importedSpectra,
  keyTensors,
  tensorsNamed,
} from '../keys/key-tensors.ts';
import { channelMin, decide, FOURIER_SCORES, twoChannelDistance } from './detectors.ts';
import { hsqr, QR_KEYS } from './fourier/hsqr.ts';
import { hstr, hstrKey } from './fourier/hstr.ts';
import { channelsOf } from './fourier/spectrum.ts';
import { gather, windowIndices } from './fourier/window.ts';
import { torchSeed } from './seeds.ts';

export const sfw = defineWatermark({
  name: 'SFW',
  title: 'Symmetric Fourier',
  summary:
    'Marks only the centre of the start noise, with a pattern that has the symmetry of a real spectrum, so none of it is lost. HSQR writes a QR code into the signs of the spectrum. HSTR writes rings in one channel and noise in another.',
  citation: 'Lee and Cho, Semantic Watermarking Reinvented, arXiv:2509.07647',
  parameters: fields({
    w_seed: seed(
      'Seed of the key. HSQR uses its last four digits, and HSTR its low 32 bits.',
    ).default(42),
    wm_type: choice(['HSQR', 'HSTR'], 'A QR code or rings.').default('HSQR'),
    delta: number(0, 1e4, "HSQR: added to each value's size.").default(1),
    old_qr_mask: flag(
      "HSQR: choose the code's mask as Python's qrcode did up to version 8.2.",
    ).default(false),
    w_channel: integer(0, 63, 'Latent channel that is marked.').default(3),
    threshold: number(0, 1e6, 'With l1_distance: marked below this.').default(50),
    threshold_p_value: number(0, 1, 'Otherwise: marked below this p-value.').default(0.01),
    detector_type: choice(
      ['own_key', 'correlation', 'l1_distance', 'p_value'],
      'What the score is: correlation with what sets the key apart from all others, correlation with its whole pattern, minus the L1 distance from that, or for HSTR minus log₁₀ of the χ² p-value.',
    ).default('own_key'),
    channel_min: channelMin,
    tensors: keyTensors,
  }),
  secrets: ['w_seed', 'tensors'],
  key: {
    parameters: ['wm_type', 'w_channel', 'delta', 'old_qr_mask'],
    canonical({ wm_type, w_seed, tensors: given }) {
      if (wm_type === 'HSQR') return { w_seed: w_seed % QR_KEYS };
      const tensors = tensorsNamed(given, 'gt_patch');
      const seedUsed = tensors ? undefined : torchSeed(w_seed);
      return { w_seed: seedUsed, tensors, delta: undefined, old_qr_mask: undefined };
    },
    missingSecret: ({ tensors }) => constantSpectrum(tensors, 'gt_patch'),
  },
  freshKey: (draw) => ({ w_seed: draw(2 ** 32) }),
  scoring: {
    published: { detector_type: 'l1_distance', channel_min: 1 },
    kindOf({ detector_type, wm_type, channel_min }) {
      const name = FOURIER_SCORES[detector_type];
      if (detector_type !== 'l1_distance') return { name, published: false };
      return wm_type === 'HSQR' ? { name, published: true } : twoChannelDistance(name, channel_min);
    },
  },
  tensors: ['gt_patch'],
  replacesNoise: false,
  defaultsFor: (shape) => ({ w_channel: usualChannel(shape) }),
  create(settings, { shape }) {
    const indices = windowIndices(shape);
    const [channel] = channelsOf(settings.w_channel, shape);
    const qr = settings.wm_type === 'HSQR';
    if (qr && settings.tensors)
      throw new InputError(
        "HSQR's key is its seed on any device, so it takes no tensor. Remove it.",
      );
    if (qr && settings.detector_type === 'p_value')
      throw new InputError('HSQR has no χ² detector. Leave out detector_type.');
    const imported = importedSpectra(settings.tensors, 'gt_patch', shape);
    const [re, im] = [imported?.re, imported?.im].map(
      (part) => part && Float64Array.from(gather(part, indices)),
    );
    const mark = qr
      ? hsqr(shape[0], channel, settings)
      : hstr(
          channel,
          re && im
            ? { re, im }
            : hstrKey(gather(new TorchRandom(settings.w_seed).normals(sizeOf(shape)), indices)),
          settings.channel_min === 1,
        );
    return {
      embed(noise) {
        const marked = noise.slice();
        mark.embed(gather(noise, indices)).forEach((value, i) => (marked[indices[i]] = value));
        return marked;
      },
      detect: (latent) => decide(settings, mark.measure(gather(latent, indices))),
      show: (latent) => mark.show(latent && gather(latent, indices)),
    };
  },
});
