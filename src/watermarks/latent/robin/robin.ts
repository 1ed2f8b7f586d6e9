import { hashBytes, hashOf } from '../../../core/formats/hash.ts';
import { logStudentTail } from '../../../core/math/log-tails.ts';
import { bytesOf, cosine } from '../../../core/math/tensor.ts';
import { DEFAULT_MODEL } from '../../../diffusion/catalogue.ts';
import { readConfig } from '../../../networks/model-files.ts';
import { usualChannel } from '../../adapt-defaults.ts';
import { defineWatermark } from '../../define.ts';
import { importedSpectra } from '../../keys/key-tensors.ts';
import { judge } from '../../verdicts.ts';
import type { FitContext } from '../../watermark.ts';
import { decide, FOURIER_SCORES } from '../detectors.ts';
import { fitRobin } from './fit.ts';
import { PAPER_STEPS } from './gradient-fit.ts';
import { hidingPrompt } from './hiding-prompt.ts';
import { robinKey } from './key.ts';
import { PatternBand } from './pattern.ts';
import {
  calibrationScope,
  type Fitted,
  fittedSchema,
  robinSchema,
  type RobinSettings,
  shareOf,
  usualRadius,
} from './settings.ts';

/** The public key comes fitted to the pocket model, so that trying ROBIN takes no wait. */
async function shippedFit(
  settings: RobinSettings,
  { model, platform }: FitContext,
): Promise<Fitted | undefined> {
  const fitting = [
    'w_seed',
    'w_channel',
    'w_up_radius',
    'w_low_radius',
    'optimisation_steps',
    'gradient_steps',
    'calibration_pictures',
    'tensors',
  ] as const;
  const usual = robinSchema.parse({});
  if (!model.isPocket || fitting.some((name) => settings[name] !== usual[name])) return undefined;
  const shipped = await readConfig(
    platform.bundled(DEFAULT_MODEL),
    'robin/public_key.json',
    fittedSchema.partial(),
  );
  return fittedSchema.safeParse(shipped).data;
}

/** How a pattern falls short of the paper's optimisation, if it does. */
function substituteFor(fitted?: Fitted): string | false {
  if (!fitted) return 'a pattern that is not optimised';
  const steps = fitted.gradient_steps;
  if (steps === undefined) return 'a pattern optimised without gradients';
  return (
    steps < PAPER_STEPS && `${steps} steps of optimisation, where the paper takes ${PAPER_STEPS}`
  );
}

export const robin = defineWatermark({
  name: 'ROBIN',
  title: 'ROBIN',
  summary:
    'Writes strong rings into the latent late in sampling, when the picture is already laid out, and lets the last steps hide them. The rings are optimised for the model. The detector inverts only those last steps.',
  citation: 'Huang, Wu and Wang, ROBIN, arXiv:2411.03862',
  parameters: robinSchema,
  secrets: ['w_seed', 'fitted', 'tensors'],
  key: robinKey,
  freshKey: (draw) => ({ w_seed: draw() }),
  scoring: {
    published: { detector_type: 'l1_distance' },
    kindOf: ({ detector_type }) => ({
      name: { ...FOURIER_SCORES, cosine_similarity: 'cosine similarity' }[detector_type],
      published: detector_type === 'l1_distance',
    }),
  },
  ignored: [
    ...[
      'w_pattern',
      'w_pattern_const',
      'training_from_scratch',
      'learning_rate',
      'scale_lr',
      'max_train_steps',
      'save_steps',
    ],
    ...[
      'train_batch_size',
      'gradient_accumulation_steps',
      'gradient_checkpointing',
      'mixed_precision',
      'train_seed',
    ],
    ...['data_guidance_scale', 'train_guidance_scale', 'hf_dir'],
  ],
  tensors: ['opt_wm', 'opt_acond'],
  replacesNoise: false,
  defaultsFor: (shape) => ({ w_channel: usualChannel(shape), w_up_radius: usualRadius(shape) }),
  fit: async (settings, fitContext) =>
    (await shippedFit(settings, fitContext)) ?? fitRobin(settings, fitContext),
  async create(settings, { shape, modelContext }) {
    const { fitted, optimized_guidance_scale: scale } = settings;
    const patterns = new PatternBand(settings, shape);
    const { band } = patterns;
    const imported = importedSpectra(settings.tensors, 'opt_wm', shape);
    const key = imported ?? patterns.keyOf(fitted?.pattern ?? patterns.start);
    const states = await hidingPrompt(settings, modelContext);
    const calibration =
      modelContext && fitted?.calibration.applies_to === calibrationScope(settings, modelContext)
        ? fitted.calibration
        : undefined;
    const substitutes = [
      !imported && substituteFor(fitted),
      !states && 'no hiding prompt',
      !calibration && 'no calibration for this model and these settings',
    ].filter(Boolean);
    const hashes = [key.re, key.im, ...(states ? [states] : [])].map((values) =>
      hashBytes(bytesOf(values)),
    );

    return {
      embed: (noise) => noise,
      latentHook: {
        identity: hashOf([hashes, band.bins, scale]),
        share: shareOf(settings),
        write: (latent) => band.write(latent, key),
        steer: states && { states, scale },
      },
      detect(latent) {
        const spectra = band.read(latent);
        const { score, logOfOtherKey } = patterns.compare(spectra, key);
        // Student's prediction for one more score like those of the calibration pictures.
        const logOfUnmarked =
          calibration &&
          logStudentTail(
            (score - calibration.mean) /
              (calibration.deviation * Math.sqrt(1 + 1 / calibration.pictures)),
            calibration.pictures - 1,
          );
        const cosine_similarity = cosine(
          band.bins.map((bin) => spectra.re[bin]),
          band.bins.map((bin) => key.re[bin]),
        );
        const found = {
          ...decide(settings, {
            score,
            logP: Math.max(logOfUnmarked ?? -Infinity, logOfOtherKey),
            l1_distance: band.distance(spectra, key),
            logChiSquareP: band.logChiSquareP(spectra, key),
          }),
          cosine_similarity,
          p_value_kind:
            calibration && settings.detector_type !== 'p_value' ? 'calibrated' : 'analytic',
          ...(substitutes.length > 0 && { substitute: substitutes.join('; ') }),
        };
        if (settings.detector_type !== 'cosine_similarity') return found;
        return {
          ...found,
          score: cosine_similarity,
          ...judge(
            'cosine similarity',
            cosine_similarity,
            '>',
            settings.threshold_cosine_similarity,
          ),
        };
      },
      show: (latent) => [band.panel('Rings in the spectrum', latent ? band.read(latent) : key)],
    };
  },
});
