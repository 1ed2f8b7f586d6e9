import type { Settings } from '../../core/settings/method.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
import type { Probe } from '../../lab/inference/inspector.ts';
import type { Shared } from '../../lab/link.ts';
import { models } from '../engine/models.svelte.ts';
import { keys, singleExperiment } from '../keys/keys.svelte.ts';
import { RECORDED_PROMPT } from '../story/script.ts';
import type { Subject } from './live-inspection.svelte.ts';

export const FIRST_PHOTOGRAPH = 'astronaut.jpg';

/** The Inspect page's controls, which links and lessons set too. */
class Inspecting {
  prompt = $state(RECORDED_PROMPT);
  seed = $state<number | null>(0);
  /** What a pixel watermark marks. */
  photograph = $state(FIRST_PHOTOGRAPH);
  /** The edited parameters of each public watermark, and those of a link under `link`. */
  parameters = $state<Partial<Record<string, Settings>>>({});
  attack = $state('JPEGCompression');
  /** The position of the attack's slider. 0 is no attack. */
  notch = $state(0);
  /** The position of the slider of denoising steps, once it has been moved. */
  frame = $state<number>();
  /** The model and settings of a link, in place of the lab's. */
  settings = $state.raw<Pick<Experiment, 'model' | 'vae' | 'generation' | 'detection'>>();
  /** What the detector says of the present settings, once it has finished. */
  found = $state.raw<{ algorithm: string; attacked: boolean } & Probe>();

  /** A saved key is used as it is, since other parameters would make it another key. */
  get editable(): boolean {
    return !keys.key || keys.chosen === 'link';
  }

  subject({ pixelWatermarks }: MethodCatalogue): Subject {
    const edited = $state.snapshot(this.parameters[keys.chosen]);
    const spec = this.editable ? { algorithm_name: keys.algorithm, ...edited } : keys.key?.spec;
    const seed = this.seed ?? 0;
    if (pixelWatermarks.some(({ name }) => name === keys.algorithm))
      return {
        experiment: { version: 1, model: DEFAULT_MODEL, watermarks: [spec], seed },
        request: { photograph: this.photograph },
      };
    const experiment = singleExperiment(spec, 'image', {
      ...(keys.chosen === 'link' && this.settings),
      seed,
    });
    const prompt = models.readsPrompts(experiment.model) ? this.prompt : '';
    return { experiment: { ...experiment, dataset: { prompts: [prompt] } }, request: {} };
  }

  /** What a link needs to restore this view. */
  shared(methodCatalogue: MethodCatalogue): Shared {
    const { experiment, request } = this.subject(methodCatalogue);
    const { attack, notch, frame } = this;
    return { experiment, inspect: { attack, notch, frame, photograph: request.photograph } };
  }
}

export const inspecting = new Inspecting();
