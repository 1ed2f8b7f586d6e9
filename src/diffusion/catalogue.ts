import type { GenerationSettings } from './settings.ts';

export const DEFAULT_MODEL = 'pocket';

export interface CatalogueEntry {
  id: string;
  title: string;
  defaults: GenerationSettings;
}

export const CATALOGUE: readonly CatalogueEntry[] = [
  {
    id: DEFAULT_MODEL,
    title: 'Pocket',
    defaults: {
      num_inference_steps: 20,
      guidance_scale: 2,
      sampler: 'ddim',
      negative_prompt: '',
      width: 512,
      height: 512,
    },
  },
];
