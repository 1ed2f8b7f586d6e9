/** The settings of work on single pictures, and their check against the model. */

import type { Platform, StageStore } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import { fields, seed as seedField, text, validate } from '../../core/settings/schema.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import type { AnyModel } from '../../diffusion/model.ts';
import { openAnyModel } from '../../diffusion/open-model.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { abilitiesOf } from '../../watermarks/methods.ts';
import { checkForSinglePictures } from '../../watermarks/run-settings.ts';
import { createPixelWatermark } from '../../watermarks/spec.ts';
import type { LatentWatermark, WatermarkSpec } from '../../watermarks/watermark.ts';
import { bundledModelFor, type Experiment, experimentSchema } from '../experiment/experiment.ts';
import { adaptedOf, modelNotes } from '../experiment/plan-notes.ts';
import { complete, deriveKeys, type ModelSettings } from '../experiment/planner.ts';

const { model, vae, generation, detection, networks } = experimentSchema.shape;
const seed = seedField('Every random draw derives from this.').default(0);
const prompt = text(LIMITS.promptLength, 'What to draw.').optional();
const sessionSchema = fields({ model, vae, seed, generation, detection, networks, prompt });

export interface SessionSettings extends Pick<
  Experiment,
  'model' | 'vae' | 'seed' | 'generation' | 'detection' | 'networks'
> {
  /** Without one, the session draws unmarked pictures. */
  watermark?: WatermarkSpec;
  /** Set if the session is to draw a picture. */
  prompt?: string;
}

/** `given` spells its settings as an experiment does. Errors name the field. */
export function parseSessionSettings(given: unknown, watermark?: WatermarkSpec): SessionSettings {
  const settings = validate(sessionSchema, given, '');
  const usual = watermark ? bundledModelFor(watermark) : DEFAULT_MODEL;
  return { ...settings, model: settings.model ?? usual, watermark };
}

/** Settings that are ready to use. No network stays loaded for them yet. */
export interface CheckedSession {
  settings: SessionSettings & ModelSettings;
  /** Absent if nothing needs a diffusion model. */
  model?: AnyModel;
  /** The key before any fitting, for a watermark that needs inversion. */
  derived?: LatentWatermark;
  helpers: HelperNetworks;
  /** What the user must be told of the model. */
  notes: string[];
}

export interface CheckOptions {
  /** The model of the settings, if the caller has it open. */
  model?: AnyModel;
  /** Keeps keys that are slow to derive. */
  cache?: StageStore;
}

/** Opens the model if it is needed, and refuses a watermark or settings that do not suit it. */
export async function checkSession(
  given: SessionSettings,
  platform: Platform,
  options: CheckOptions = {},
): Promise<CheckedSession> {
  const { watermark } = given;
  if (watermark) checkForSinglePictures(watermark);
  const abilities = watermark && abilitiesOf(watermark);
  const draws = given.prompt !== undefined && !abilities?.hasOwnGenerator;
  const helpers = new HelperNetworks(platform, given.networks);
  if (watermark && !abilities?.needsInversion)
    await createPixelWatermark(watermark, { platform, helpers });
  if (!draws && !abilities?.needsInversion)
    return { settings: complete(given, undefined), helpers, notes: [] };
  const model =
    options.model ??
    (await openAnyModel(given.model, platform, { vae: given.vae, cache: options.cache }));
  const settings = complete(given, model);
  const watermarks = watermark ? [watermark] : [];
  const keys = await deriveKeys({ ...settings, watermarks }, model, platform, options.cache);
  const adapted = adaptedOf(watermarks, keys);
  const notes = modelNotes(model, settings.generation, adapted, Boolean(given.prompt));
  return { settings, model, derived: keys.at(0), helpers, notes };
}
