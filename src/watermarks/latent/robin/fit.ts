import { InputError } from '../../../core/errors.ts';
import { clamp, mean, range, sum } from '../../../core/math/numbers.ts';
import { dot, sizeOf, weightedSum } from '../../../core/math/tensor.ts';
import { tickFor } from '../../../core/progress.ts';
import { randomFor } from '../../../core/random/random.ts';
import { DEFAULT_MODEL } from '../../../diffusion/catalogue.ts';
import { TEXT_STATES, withTextStates } from '../../../diffusion/conditioner.ts';
import { ModelGradients } from '../../../diffusion/gradients.ts';
import { encodeImage, invert } from '../../../diffusion/invert.ts';
import { LoopWorkspace } from '../../../diffusion/loop.ts';
import { sample } from '../../../diffusion/sample.ts';
import { checkGradient } from '../../../networks/gradients/gradient-network.ts';
import { GradientNetworks } from '../../../networks/gradients/gradient-networks.ts';
import { readText } from '../../../networks/model-files.ts';
import { importedSpectra, storeTensor, tensorsNamed } from '../../keys/key-tensors.ts';
import type { FitContext } from '../../watermark.ts';
import { optimiseWithGradients, robinObjective } from './gradient-fit.ts';
import { hidingPrompt } from './hiding-prompt.ts';
import { PatternBand } from './pattern.ts';
import { calibrationScope, type Fitted, type RobinSettings, shareOf } from './settings.ts';
import { drawTrial, FITTING_SEED } from './trial.ts';

const TRAINING_PICTURES = 8;
/** A ring may grow or shrink by at most e to this power, so that the pattern stays the user's own. */
const REACH = 0.7;

type Loss = (pattern: number[], trial: number) => Promise<number>;

/** How far one denoising step from a marked latent lands from the picture, in pixels. */
async function makeLoss(
  settings: RobinSettings,
  patterns: PatternBand,
  cleans: Float32Array[],
  fitContext: FitContext,
): Promise<Loss> {
  const { networks, model } = fitContext;
  const empty = await networks.unguided();
  const hiding = await hidingPrompt(settings, fitContext);
  const shares = hiding
    ? [1 - settings.optimized_guidance_scale, settings.optimized_guidance_scale]
    : [1];
  const pictures: Float32Array[] = [];
  for (const clean of cleans) pictures.push(await networks.decode(clean));
  return async (pattern, trial) => {
    const { which, timestep, level, noised } = drawTrial(trial, cleans, model.schedule);
    const [ofLatent, ofOutput] = model.schedule.cleanWeights(level);
    const predicted = await LoopWorkspace.use(networks.runtime, async (space) => {
      const latent = space.upload(patterns.band.write(noised, patterns.keyOf(pattern)));
      const queries = [empty, ...(hiding ? [withTextStates(empty, hiding)] : [])].map((each) => ({
        latent,
        conditioning: space.uploadConditioning(each),
      }));
      const outputs = await networks.denoise(queries, timestep, 1);
      return networks.read(
        space.combine([
          [ofLatent, latent],
          ...outputs.map((output, i) => [ofOutput * shares[i], space.adopt(output)] as const),
        ]),
      );
    });
    const error = weightedSum([
      [1, await networks.decode(predicted)],
      [-1, pictures[which]],
    ]);
    return (10 * dot(error, error)) / error.length;
  };
}

/** Moves strength between rings, at constant power, by simultaneous perturbation (Spall, 1992). */
async function optimise(
  { start, sizes }: PatternBand,
  loss: Loss,
  steps: number,
  done: () => Promise<void>,
): Promise<number[]> {
  const power = (pattern: number[]): number =>
    sum(pattern.map((value, ring) => sizes[ring] * value ** 2));
  const patternAt = (gains: number[]): number[] => {
    const shaped = start.map((value, ring) => value * Math.exp(gains[ring]));
    return shaped.map((value) => value * Math.sqrt(power(start) / power(shaped)));
  };
  const random = randomFor({ seed: FITTING_SEED, sample: 0 }, 'ROBIN directions');
  let gains = start.map(() => 0);
  let squares = 0;
  for (const step of range(steps)) {
    const direction = start.map(() => 2 * random.integer(0, 1) - 1);
    const towards = (sign: number): Promise<number> =>
      loss(patternAt(gains.map((gain, i) => gain + sign * 0.15 * direction[i])), step);
    const slope = (await towards(1)) - (await towards(-1));
    squares += slope ** 2;
    const stride = (0.08 * slope) / (Math.sqrt(squares / (step + 1)) || 1);
    gains = gains.map((gain, i) => clamp(gain - stride * direction[i], -REACH, REACH));
    await done();
  }
  return patternAt(gains).map((value) => Number(value.toPrecision(6)));
}

interface Training {
  settings: RobinSettings;
  patterns: PatternBand;
  /** The latents of the training pictures. */
  cleans: Float32Array[];
  steps: number;
}

type Optimised = Omit<Fitted, 'calibration'>;

async function fitWithoutGradients(
  { settings, patterns, cleans, steps }: Training,
  fitContext: FitContext,
  done: () => Promise<void>,
): Promise<Optimised> {
  const loss = await makeLoss(settings, patterns, cleans, fitContext);
  const pattern = await optimise(patterns, loss, steps, done);
  const losses: number[] = [];
  for (const each of steps > 0 ? [patterns.start, pattern] : []) {
    let total = 0;
    for (const trial of range(TRAINING_PICTURES)) total += await loss(each, steps + trial);
    losses.push(total / TRAINING_PICTURES);
  }
  return { pattern, loss: losses };
}

async function fitWithGradients(
  { settings, patterns, cleans, steps }: Training,
  { networks, platform }: FitContext,
  done: () => Promise<void>,
): Promise<Optimised> {
  const backward = new GradientNetworks(platform);
  try {
    const gradients = new ModelGradients(networks, backward);
    const guidance = settings.optimized_guidance_scale;
    const objective = await robinObjective(gradients, patterns, cleans, guidance);
    const { [TEXT_STATES]: empty } = await networks.unguided();
    const { pattern, states, losses } = await optimiseWithGradients(
      objective,
      patterns,
      empty.data,
      {
        steps,
        trials: TRAINING_PICTURES,
        done,
      },
    );
    const hiding_prompt = storeTensor({ shape: empty.shape, data: states });
    return { pattern, loss: losses, gradient_steps: steps, hiding_prompt };
  } finally {
    await backward.release();
  }
}

async function checkGradientFit({ tensors }: RobinSettings, { model }: FitContext): Promise<void> {
  if (tensorsNamed(tensors, 'opt_wm', 'opt_acond'))
    throw new InputError(
      'gradient_steps would replace the imported tensors. Leave out one of the two.',
    );
  await checkGradient(model.denoiser.network, ['sample', TEXT_STATES]);
  const decoder = model.autoencoder.networks?.vae_decoder;
  if (decoder) await checkGradient(decoder);
}

/** Optimises the key, then scores unmarked pictures with its pattern. */
export async function fitRobin(settings: RobinSettings, fitContext: FitContext): Promise<Fitted> {
  const { networks, generation, inversion, platform } = fitContext;
  if (settings.gradient_steps) await checkGradientFit(settings, fitContext);
  const patterns = new PatternBand(settings, networks.latentShape);
  const count = settings.calibration_pictures;
  const imported = importedSpectra(settings.tensors, 'opt_wm', networks.latentShape);
  const steps = imported ? 0 : (settings.gradient_steps ?? settings.optimisation_steps);
  const advance = tickFor(4 * count + steps, (share) => fitContext.report(share));
  const tick = async (): Promise<void> => advance(0);

  const prompts = (await readText(platform.bundled(DEFAULT_MODEL), 'prompts.txt'))
    .trim()
    .split('\n')
    .slice(-count);
  networks.expectedPrompts = prompts;
  const cleans: Float32Array[] = [];
  const suspects: Float32Array[] = [];
  for (const [index, prompt] of prompts.entries()) {
    const random = randomFor({ seed: FITTING_SEED, sample: index }, 'noise');
    const clean = await sample(networks, {
      noise: random.normals(sizeOf(networks.latentShape)),
      prompt,
      settings: generation,
      random,
      tick,
    });
    const shown = (await networks.decode(clean)).map((value) => clamp(value, -1, 1));
    const encoded = await encodeImage(networks, shown, inversion.decoder_steps);
    suspects.push(
      ...(await invert(networks, [encoded], { ...inversion, until: shareOf(settings) }, tick)),
    );
    if (index < TRAINING_PICTURES) cleans.push(clean);
    await advance(4);
  }

  const optimiser = settings.gradient_steps ? fitWithGradients : fitWithoutGradients;
  const optimised = await optimiser({ settings, patterns, cleans, steps }, fitContext, async () =>
    advance(1),
  );
  const key = imported ?? patterns.keyOf(optimised.pattern);
  const scores = suspects.map((latent) => patterns.compare(patterns.band.read(latent), key).score);
  const centre = mean(scores);
  const deviation = Math.sqrt(sum(scores.map((score) => (score - centre) ** 2)) / (count - 1));
  return {
    ...optimised,
    calibration: {
      applies_to: calibrationScope(settings, fitContext),
      pictures: count,
      mean: centre,
      deviation,
    },
  };
}
