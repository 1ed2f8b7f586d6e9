import type { Platform } from '../core/host/platform.ts';
import type { Model } from '../diffusion/model.ts';
import type { Experiment } from '../evaluation/experiment/experiment.ts';
import type { Plan as EnginePlan } from '../evaluation/experiment/plan.ts';
import { planExperiment as makePlan, type PlanOptions } from '../evaluation/experiment/planner.ts';
import type { Watermark } from '../watermarks/watermark.ts';

// Programs were written against these narrower types, so the library keeps them.
/**
 * An experiment that is ready to run: its model, prompts and keys are loaded, and all its settings are checked.
 * @flatten
 */
export interface Plan extends EnginePlan {
  /** Read it only if `hasModel` is true. */
  model: Model;
  /** The latent watermarks, in the experiment's order. Await the answers of a plugin's. */
  watermarks: Watermark[];
}

export function planExperiment(
  given: Experiment,
  platform: Platform,
  options: PlanOptions = {},
): Promise<Plan> {
  return makePlan(given, platform, options) as Promise<Plan>;
}
