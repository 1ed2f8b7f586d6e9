/**
 * Each sampler is a list of linear steps on a unit-variance latent, so that one loop runs them all,
 * on any device. They follow diffusers' schedulers of the same names.
 */

import { InputError } from '../core/errors.ts';
import { range, roundHalfEven } from '../core/math/numbers.ts';
import { type Level, NOISELESS, type Schedule } from './schedule.ts';

/** The next latent is a weighted sum of these. */
export interface Weights {
  latent: number;
  /** The clean latent that the denoiser predicts now. */
  clean: number;
  /** The clean latent that the denoiser predicted one step earlier. */
  earlierClean?: number;
  freshNoise?: number;
}

export interface Step extends Weights {
  timestep: number;
  level: Level;
}

export interface Route {
  /** Multiplies the start noise. */
  startScale: number;
  steps: Step[];
}

/** Keeps the predicted noise and changes its share (Song, Meng and Ermon, 2021, equation 12). */
export function ddimWeights(from: Level, to: Level): Weights {
  const latent = to.sigma / from.sigma;
  return { latent, clean: to.alpha - latent * from.alpha };
}

export function ddimTimesteps(schedule: Schedule, count: number): number[] {
  return schedule.timesteps(count, 'leading').map(roundHalfEven);
}

function ddim(schedule: Schedule, count: number): Route {
  const steps = ddimTimesteps(schedule, count).map((timestep) => {
    const level = schedule.level(timestep);
    return { timestep, level, ...ddimWeights(level, schedule.below(timestep, count)) };
  });
  return { startScale: 1, steps };
}

/** First-order steps from each timestep to the next, and from the last to no noise. */
function descend(schedule: Schedule, timesteps: number[]): Step[] {
  const levels = [...timesteps.map((timestep) => schedule.level(timestep)), NOISELESS];
  return timesteps.map((timestep, i) => ({
    timestep,
    level: levels[i],
    ...ddimWeights(levels[i], levels[i + 1]),
  }));
}

/** DDIM in `count` even steps, from any timestep down to no noise. */
export function routeFrom(schedule: Schedule, timestep: number, count: number): Route {
  const timesteps = range(count).map((i) => (timestep * (count - i)) / count);
  return { startScale: 1, steps: descend(schedule, timesteps) };
}

/** Euler's method on latent / alpha (Karras et al., 2022), which is DDIM's step on another grid. */
function euler(schedule: Schedule, count: number): Route {
  const steps = descend(schedule, schedule.timesteps(count, 'linspace'));
  const leading = schedule.config.timestep_spacing === 'leading';
  return { startScale: leading ? 1 : steps[0].level.sigma, steps };
}

/** Each step goes below the next level, and fresh noise makes up the difference. That is DDIM with η = 1. */
function eulerAncestral(schedule: Schedule, count: number): Route {
  const { startScale, steps } = euler(schedule, count);
  const noisy = steps.map(({ timestep, level: from }, i) => {
    const to = steps.at(i + 1)?.level ?? NOISELESS;
    // The share of the next level's sigma that is old noise.
    const kept = (to.sigma / to.alpha) * (from.alpha / from.sigma);
    const weights = ddimWeights(from, { alpha: to.alpha, sigma: kept * to.sigma });
    return { timestep, level: from, ...weights, freshNoise: to.sigma * Math.sqrt(1 - kept ** 2) };
  });
  return { startScale, steps: noisy };
}

/** DPM-Solver++ (2M), from Lu et al., 2022, algorithm 2. */
function dpm(schedule: Schedule, count: number): Route {
  const trailing = schedule.config.timestep_spacing === 'trailing';
  const grid = schedule.timesteps(trailing ? count : count + 1, 'linspace').slice(0, count);
  const steps = descend(schedule, grid.map(roundHalfEven));
  const logRatios = steps.map(({ level }) => Math.log(level.alpha / level.sigma));
  for (let i = 1; i < count - 1; i++) {
    const reach = (logRatios[i + 1] - logRatios[i]) / (logRatios[i] - logRatios[i - 1]);
    const correction = 0.5 * reach * steps[i].clean;
    steps[i] = { ...steps[i], clean: steps[i].clean + correction, earlierClean: -correction };
  }
  return { startScale: 1, steps };
}

/** Latent consistency sampling (Luo et al., 2023): predict the clean latent, then noise it afresh. */
function lcm(schedule: Schedule, count: number): Route {
  const {
    num_train_timesteps,
    original_inference_steps: taught,
    timestep_scaling,
  } = schedule.config;
  if (count > taught) {
    throw new InputError(
      `the lcm sampler takes at most ${taught} steps. Lower num_inference_steps.`,
    );
  }
  const stride = Math.floor(num_train_timesteps / taught);
  const timesteps = range(count).map(
    (i) => (taught - Math.floor(i * (taught / count))) * stride - 1,
  );
  const steps = timesteps.map((timestep, i) => {
    const scaled = timestep * timestep_scaling;
    const next = i + 1 < count ? schedule.level(timesteps[i + 1]) : NOISELESS;
    return {
      timestep,
      level: schedule.level(timestep),
      latent: (next.alpha * 0.25) / (scaled ** 2 + 0.25),
      clean: (next.alpha * scaled) / Math.hypot(scaled, 0.5),
      freshNoise: next.sigma,
    };
  });
  return { startScale: 1, steps };
}

export const SAMPLERS = { ddim, dpm, euler, euler_ancestral: eulerAncestral, lcm };
export type SamplerName = keyof typeof SAMPLERS;

export const SAMPLER_TITLES: Record<SamplerName, string> = {
  ddim: 'DDIM',
  dpm: 'DPM-Solver++ (2M)',
  euler: 'Euler',
  euler_ancestral: 'Euler ancestral',
  lcm: 'LCM',
};

/** Says when ancestral sampling runs, or is replaced. In one step it adds no noise, and is plain Euler. */
export function samplerNotes({ config }: Schedule, sampler: SamplerName, count: number): string[] {
  if (count === 1 && (sampler === 'euler' || sampler === 'euler_ancestral')) return [];
  if (sampler === 'euler_ancestral')
    return [
      'Euler ancestral adds fresh noise between steps, which inversion cannot retrace. That weakens any mark in the start noise.',
    ];
  if (config._class_name !== 'EulerAncestralDiscreteScheduler') return [];
  return [
    `The model's own scheduler, Euler ancestral, was replaced by ${SAMPLER_TITLES[sampler]}, so its pictures differ from those of diffusers' default. The sampler euler_ancestral runs the model's own.`,
  ];
}
