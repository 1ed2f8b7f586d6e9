import type { CatalogueEntry } from '../../catalogue-entry.ts';
import { settings } from '../stable-diffusion/catalogue.ts';

/** The default of diffusers' pipeline. */
export const SDXL_GUIDANCE = 5;

export const SDXL_MODELS: readonly CatalogueEntry[] = [
  {
    id: 'sdxl',
    title: 'SDXL 1.0',
    summary: 'Draws at 1024×1024. Tidemark has run it only on random weights.',
    hub: 'stabilityai/stable-diffusion-xl-base-1.0@462165984030d82259a11f4367a4eed129e94a7b',
    bytes: 6.94e9,
    licence: 'CreativeML OpenRAIL++-M',
    gpu: {
      memoryBytes: 11e9,
      measuredBytes: { fp16: 10.52e9, fp32: 16.57e9 },
      bufferBytes: 2 ** 29,
    },
    verified: false,
    defaults: { ...settings('ddim', 50, SDXL_GUIDANCE), width: 1024, height: 1024 },
  },
  {
    id: 'sdxl-turbo',
    title: 'SDXL-Turbo',
    summary:
      'Draws in one step, which DDIM inversion can retrace only roughly. Tidemark has run it only on random weights.',
    hub: 'stabilityai/sdxl-turbo@71153311d3dbb46851df1931d3ca6e939de83304',
    bytes: 6.94e9,
    licence: "Stability AI's own; read its model card",
    gpu: { memoryBytes: 9e9, measuredBytes: { fp16: 8.8e9, fp32: 16.38e9 } },
    verified: false,
    defaults: settings('euler', 1, 0),
  },
];
