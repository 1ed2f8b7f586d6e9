import type { Settings } from '../../core/settings/method.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
import type { AttackedInspection } from '../../lab/inference/inspection.ts';
import type { Shared } from '../../lab/link.ts';
import { models } from '../engine/models.svelte.ts';
import { keys } from '../keys/keys.svelte.ts';
import { modelSettingsFor } from '../keys/single-picture.ts';
import { ownPlugin } from '../own/own-plugin.svelte.ts';
import { jsonCopy } from '../state/storage.ts';
import { type InspectSettings, LINK_KEY, type ModelChoice } from '../state/view-settings.ts';
import type { InspectSubject } from './live-inspection.svelte.ts';

/** What the detector says of the present settings. `strength` is unset if there is no attack. */
export type InspectFinding = AttackedInspection & {
  algorithm: string;
  attack: string;
  strength?: number;
};

/** What follows from the controls of the Inspect page, of a link to it, or of a lesson. */
export class Inspecting {
  readonly settings: InspectSettings;
  readonly #methodCatalogue: MethodCatalogue;
  /** Unset until the detector has finished. */
  found = $state.raw<InspectFinding>();

  constructor(settings: InspectSettings, methodCatalogue: MethodCatalogue) {
    this.settings = settings;
    this.#methodCatalogue = methodCatalogue;
  }

  get algorithm(): string {
    const { key, linkAlgorithm = key } = this.settings;
    return key === LINK_KEY ? linkAlgorithm : (keys.find(key)?.spec.algorithm_name ?? key);
  }

  /** A watermark that can mark a finished picture is shown on a photograph, and any other on a prompt. */
  get marksPhotograph(): boolean {
    const method = this.#methodCatalogue.watermarks.find(({ name }) => name === this.algorithm);
    return method?.canEmbed ?? false;
  }

  /** A plugin's parameters are not stored, since its code is not. */
  get isOwn(): boolean {
    return ownPlugin.find(this.settings.key) !== undefined;
  }

  get #parametersByKey(): InspectSettings['parameters'] {
    return this.isOwn ? ownPlugin.parameters : this.settings.parameters;
  }

  /** A saved key is used as it is, since other parameters would make it another key. */
  get editable(): boolean {
    return !keys.find(this.settings.key);
  }

  get parameters(): Settings {
    return this.#parametersByKey[this.settings.key] ?? {};
  }

  set parameters(edited: Settings) {
    this.#parametersByKey[this.settings.key] = edited;
  }

  get watermark(): Settings {
    return (
      keys.find(this.settings.key)?.spec ?? { algorithm_name: this.algorithm, ...this.parameters }
    );
  }

  get modelSettings(): ModelChoice {
    return this.settings.modelSettings ?? modelSettingsFor('image', this.settings.model);
  }

  get subject(): InspectSubject {
    const seed = this.settings.seed ?? 0;
    const watermarks = [this.watermark];
    if (this.marksPhotograph)
      return {
        experiment: jsonCopy({ version: 1, model: DEFAULT_MODEL, watermarks, seed }),
        request: { photograph: this.settings.photograph },
      };
    const experiment = jsonCopy({ version: 1, ...this.modelSettings, watermarks });
    const prompt = models.readsPrompts(experiment.model) ? this.settings.prompt : '';
    return { experiment: { ...experiment, seed, dataset: { prompts: [prompt] } }, request: {} };
  }

  /** What a link needs to restore this view. */
  shared(): Shared {
    const { experiment, request } = this.subject;
    const { attack, notch, frame } = this.settings;
    return { experiment, inspect: { attack, notch, frame, photograph: request.photograph } };
  }
}
