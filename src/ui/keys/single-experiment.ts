/** Experiments of one watermark, for the pages that work on single pictures. */

import type { MediaKind } from '../../core/media/media.ts';
import type { Settings } from '../../core/settings/method.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import { models } from '../engine/models.svelte.ts';
import { defaultDraft } from '../setup/edit-form.ts';
import { jsonCopy } from '../state/storage.ts';
import type { Message, ModelSettings } from '../state/view-settings.ts';
import { workspace } from '../state/workspace.svelte.ts';

type SingleExperiment = Settings & { model: string };

/** The lab's model and settings. If the page has chosen another model, or needs other media, the defaults. */
export function modelSettingsFor(kind: MediaKind, chosen?: string): ModelSettings {
  const lab = workspace.lab.value;
  const isLabModel = models.kindOf(lab.model) === kind && (chosen ?? lab.model) === lab.model;
  if (!isLabModel)
    return { model: chosen ?? defaultDraft(kind).model, generation: {}, detection: {} };
  const { num_inference_steps, refinement_steps, decoder_steps, fit, protocol } = lab.detection;
  const detection = { num_inference_steps, refinement_steps, decoder_steps, fit, protocol };
  return { model: lab.model, vae: lab.vae, generation: lab.generation, detection };
}

export function latentExperiment(watermark: unknown, settings: ModelSettings): SingleExperiment {
  return jsonCopy({ version: 1, ...settings, watermarks: [watermark] });
}

export function pixelExperiment(watermark: Settings): SingleExperiment {
  return jsonCopy({ version: 1, model: DEFAULT_MODEL, watermarks: [watermark] });
}

export function withMessage(algorithm_name: string, { field, text }: Message): Settings {
  return { algorithm_name, ...(text && { [field]: text }) };
}
