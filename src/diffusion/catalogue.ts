import type { CatalogueEntry } from './catalogue-entry.ts';
import { DDPM_MODELS } from './families/ddpm/catalogue.ts';
import { SDXL_MODELS } from './families/sdxl/catalogue.ts';
import { settings, STABLE_DIFFUSION_MODELS } from './families/stable-diffusion/catalogue.ts';

export { AUTOENCODERS } from './families/autoencoder-kl/catalogue.ts';

export const DEFAULT_MODEL = 'pocket';
export const VIDEO_MODEL = 'pocket-video';
/** The models that ship with Tidemark. */
export const BUNDLED: readonly string[] = [DEFAULT_MODEL, VIDEO_MODEL];

/** The start of the name of a folder that was imported into a browser. */
export const IMPORTED = 'local:';

export const CATALOGUE: readonly CatalogueEntry[] = [
  {
    id: DEFAULT_MODEL,
    title: 'Pocket',
    summary:
      "Draws 32 scenes on any machine. For teaching and testing: its scores do not predict Stable Diffusion's.",
    bytes: 9e6,
    licence: 'Apache-2.0',
    verified: true,
    defaults: settings('ddim', 12, 2),
  },
  {
    id: VIDEO_MODEL,
    title: 'Pocket video',
    summary:
      'Makes 16 frames of 256×256 in the same 32 scenes, on any machine. For teaching and testing.',
    bytes: 9e6,
    licence: 'Apache-2.0',
    verified: true,
    defaults: { ...settings('ddim', 20, 2), width: 256, height: 256, num_frames: 16, fps: 8 },
  },
  ...DDPM_MODELS,
  ...STABLE_DIFFUSION_MODELS,
  ...SDXL_MODELS,
];
