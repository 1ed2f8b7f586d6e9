/** The settings of one watermark, for the pages that work on single pictures. */

import { releaseProxy } from 'comlink';
import type { MediaKind } from '../../core/media/media.ts';
import type { Settings } from '../../core/settings/method.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import { models } from '../engine/models.svelte.ts';
import type { WorkerTask } from '../engine/worker-task.svelte.ts';
import { defaultDraft } from '../setup/edit-form.ts';
import { jsonCopy } from '../state/storage.ts';
import type { Message, ModelChoice, TrustMarkChoice } from '../state/view-settings.ts';
import { workspace } from '../state/workspace.svelte.ts';
import { TRUSTMARK } from './trustmark.ts';

type SingleSettings = Settings & { model: string };

/** The lab's model and settings. If the page has chosen another model, or needs other media, the defaults. */
export function modelSettingsFor(kind: MediaKind, chosen?: string): ModelChoice {
  const lab = workspace.lab.value;
  const isLabModel = models.kindOf(lab.model) === kind && (chosen ?? lab.model) === lab.model;
  if (!isLabModel)
    return { model: chosen ?? defaultDraft(kind).model, generation: {}, detection: {} };
  const { num_inference_steps, refinement_steps, decoder_steps, fit, protocol } = lab.detection;
  const detection = { num_inference_steps, refinement_steps, decoder_steps, fit, protocol };
  return { model: lab.model, vae: lab.vae, generation: lab.generation, detection };
}

/** What a worker opens a session with. A watermark that needs no model has no `modelSettings`. */
export function sessionSettings(watermark: Settings, modelSettings?: ModelChoice): SingleSettings {
  return jsonCopy({ model: DEFAULT_MODEL, ...modelSettings, watermark });
}

/** Has the worker fit a key to the model and refuse what does not suit it, and gives the whole key. */
export function completeKey(
  workerTask: WorkerTask,
  watermark: Settings,
  modelSettings: ModelChoice,
): Promise<WatermarkSpec | undefined> {
  const settings = sessionSettings(watermark, modelSettings);
  return workerTask.run(settings, async (worker, report) => {
    const session = await worker.openSession(settings, report);
    const spec = await session.spec;
    session[releaseProxy]();
    return spec;
  });
}

/** `trustMark` counts only for that watermark. */
export function withMessage(
  algorithm_name: string,
  message: Message | undefined,
  trustMark?: TrustMarkChoice,
): Settings {
  return {
    algorithm_name,
    ...(message?.text && { [message.field]: message.text }),
    ...(algorithm_name === TRUSTMARK && trustMark),
  };
}
