/** A model that a plugin runs. Its conditioner, denoiser and autoencoder are all inside two functions. */

import { InputError } from '../core/errors.ts';
import type { StageStore } from '../core/host/platform.ts';
import type { LatentShape } from '../core/math/tensor.ts';
import type { Media } from '../core/media/media.ts';
import { type Method, Registry } from '../core/settings/method.ts';
import type { Shape } from '../networks/part.ts';
import type { GenerationSettings, InversionSettings, Size } from './settings.ts';

export interface PluginModel {
  name: string;
  /** A hash of the plugin, of the files that it uses, and of what it says of its weights. */
  identity: string;
  isPocket: false;
  /** Tidemark runs no network of it. */
  parts: Record<string, never>;
  /** Channels, height and width. For video, an axis of frames follows the channels. */
  noiseShape: Shape;
  readsPrompts: boolean;
  /** The only size that it draws, and its defaults of the settings that it takes. */
  defaults: Size & Partial<GenerationSettings>;
  /** Its default for `detection.num_inference_steps`, if it has one. */
  inversionSteps?: number;
  /** The settings that reach it, by their paths in an experiment. */
  settings: readonly string[];
  /** Where it runs and in which precision, if it says so. */
  device?: string;
  /** What every report repeats. */
  departures: string[];
  generate(noise: Float32Array, prompt: string, settings: GenerationSettings): Promise<Media>;
  /** `media` has the model's own size and length. */
  invert(media: Media, settings: InversionSettings): Promise<Float32Array>;
}

export interface ModelMethod extends Method {
  /** This is when a plugin may load its weights. `cache` keeps what is slow to find out. */
  open(cache?: StageStore): Promise<PluginModel>;
}

/** The models of the plugins that are loaded. */
export const pluginModels = new Registry<ModelMethod>('model', []);

export function isPluginModel(model: object): model is PluginModel {
  return 'noiseShape' in model;
}

export function frameShapeOf({ noiseShape }: PluginModel): LatentShape {
  return [noiseShape[0], ...(noiseShape.slice(-2) as [number, number])];
}

/** `subject` is what needs more, as in "ROBIN" or "this attack". */
export function needsMoreThanInversion(subject: string, need: string, model: string): string {
  return `${subject} needs ${need}, but ${model} is a plugin's model, which gives only generate and invert.`;
}

/** Refuses a setting that would have no effect on the model. */
export function checkPluginSettings(
  { name, defaults, settings }: PluginModel,
  generation: Partial<GenerationSettings>,
  inversion: Partial<InversionSettings>,
): void {
  for (const field of ['width', 'height', 'num_frames'] as const) {
    if (generation[field] === defaults[field]) continue;
    const fixed = defaults[field] ? `has a ${field} of ${defaults[field]}` : 'draws single images';
    throw new InputError(
      `generation.${field}: ${name} ${fixed}, which its plugin decides. Leave the setting out, or change the plugin.`,
    );
  }
  const { width: _width, height: _height, num_frames, fps, ...others } = generation;
  const { num_inference_steps, refinement_steps, decoder_steps } = inversion;
  const asked = [
    ...Object.entries({ ...others, fps: num_frames ? undefined : fps })
      .filter(([, value]) => value !== undefined)
      .map(([field]) => `generation.${field}`),
    ...Object.entries({ num_inference_steps, refinement_steps, decoder_steps })
      .filter(([, value]) => value)
      .map(([field]) => `detection.${field}`),
  ];
  const unused = asked.find((path) => !settings.includes(path));
  if (unused)
    throw new InputError(
      `${unused} would have no effect, since the plugin's model ${name} has no parameter for it. Leave it out.`,
    );
}
