import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { range, roundHalfEven } from '../core/math/numbers.ts';
import { choice, flag, integer, number } from '../core/settings/schema.ts';

export type Spacing = 'leading' | 'trailing' | 'linspace';

/** What Tidemark reads of diffusers' `scheduler_config.json`. Defaults are Stable Diffusion's. */
export const schedulerConfig = z.object({
  _class_name: z.string().optional(),
  num_train_timesteps: integer(10, 10_000, 'Levels of noise.').default(1000),
  beta_start: number(1e-9, 0.5, 'First variance.').default(0.00085),
  beta_end: number(1e-9, 0.5, 'Last variance.').default(0.012),
  beta_schedule: choice(['scaled_linear', 'linear', 'squaredcos_cap_v2'], 'Shape.').default(
    'scaled_linear',
  ),
  trained_betas: z.array(number(0, 1, 'A variance.')).nullish(),
  prediction_type: choice(['epsilon', 'v_prediction'], 'Denoiser output.').default('epsilon'),
  timestep_spacing: choice(['leading', 'trailing', 'linspace'], 'Grid.').optional(),
  steps_offset: integer(0, 1, 'Added to leading timesteps.').default(1),
  set_alpha_to_one: flag('Whether DDIM ends with no noise at all.').default(false),
  rescale_betas_zero_snr: z
    .literal(false, 'is set, but such a schedule cannot be inverted. Use another model.')
    .optional(),
  original_inference_steps: integer(1, 1000, "LCM's distillation steps.").default(50),
  timestep_scaling: number(0, 1e6, "LCM's boundary scale.").default(10),
});

export type SchedulerConfig = z.output<typeof schedulerConfig>;

/** A latent at this level is `alpha` × the clean latent + `sigma` × unit noise. */
export interface Level {
  alpha: number;
  sigma: number;
}

interface ReleasedLevel {
  /** @deprecated Use `alpha`. */
  signal?: number;
  /** @deprecated Use `sigma`. */
  spread?: number;
}

export const NOISELESS: Level = { alpha: 1, sigma: 0 };

/** The variance that each training timestep adds. */
function betasOf(config: SchedulerConfig): number[] {
  const { trained_betas, beta_schedule, num_train_timesteps: count } = config;
  if (trained_betas) return trained_betas;
  if (beta_schedule === 'squaredcos_cap_v2') {
    // Nichol and Dhariwal, 2021, equation 17.
    const signal = (i: number): number =>
      Math.cos((((i / count + 0.008) / 1.008) * Math.PI) / 2) ** 2;
    return range(count).map((i) => Math.min(0.999, 1 - signal(i + 1) / signal(i)));
  }
  const power = beta_schedule === 'scaled_linear' ? 2 : 1;
  const [first, last] = [config.beta_start, config.beta_end].map((beta) => beta ** (1 / power));
  return range(count).map((i) => (first + ((last - first) * i) / (count - 1)) ** power);
}

/** How much noise each timestep has, and which timesteps a run of a given length visits. */
export class Schedule {
  readonly config: SchedulerConfig;
  /** Sigma over alpha at each training timestep. */
  readonly #ratios: number[];

  constructor(config: SchedulerConfig) {
    this.config = config;
    let kept = 1;
    this.#ratios = betasOf(config).map((beta) => {
      kept *= 1 - beta;
      return Math.sqrt(1 / kept - 1);
    });
  }

  /** Between whole timesteps, sigma over alpha is interpolated. */
  level(timestep: number): Level & ReleasedLevel {
    const [below, above] = [Math.floor, Math.ceil].map((round) => this.#ratios[round(timestep)]);
    const ratio = below + (timestep % 1) * (above - below);
    const alpha = 1 / Math.hypot(1, ratio);
    const sigma = ratio * alpha;
    return { alpha, sigma, signal: alpha, spread: sigma };
  }

  /** The level that a DDIM step from `timestep` arrives at, and that inversion starts from. */
  below(timestep: number, steps: number): Level {
    const lower = timestep - Math.floor(this.config.num_train_timesteps / steps);
    if (lower >= 0) return this.level(lower);
    return this.config.set_alpha_to_one ? NOISELESS : this.level(0);
  }

  /** The timesteps from noisiest to cleanest. `usual` is the spacing if the model's config names none. */
  timesteps(steps: number, usual: Spacing): number[] {
    const { num_train_timesteps: count, steps_offset, timestep_spacing = usual } = this.config;
    const grids: Record<Spacing, (i: number) => number> = {
      leading: (i) => (steps - 1 - i) * Math.floor(count / steps) + steps_offset,
      // As NumPy's arange does, this takes the stride from its first two values.
      trailing: (i) => roundHalfEven(count + i * (count - count / steps - count)) - 1,
      linspace: (i) => Math.min(count - 1, (steps - 1 - i) * ((count - 1) / (steps - 1 || 1))),
    };
    const timesteps = range(steps).map(grids[timestep_spacing]);
    if (steps >= count || timesteps[0] >= count) {
      throw new InputError(`num_inference_steps must be below ${count} for this model. Lower it.`);
    }
    return timesteps;
  }

  /** The weights of the latent and of the denoiser's output that give the clean latent. */
  cleanWeights({ alpha, sigma }: Level): [latent: number, output: number] {
    const velocity = this.config.prediction_type === 'v_prediction';
    return velocity ? [alpha, -sigma] : [1 / alpha, -sigma / alpha];
  }
}
