/** Families that are too large for a browser, and that the adapter for diffusers runs. */

import { InputError } from '../../core/errors.ts';
import type { ModelFiles } from '../../core/host/files.ts';
import { classOf } from './shared/config.ts';

const TITLES: Partial<Record<string, string>> = {
  StableDiffusion3Pipeline: 'Stable Diffusion 3',
  FluxPipeline: 'FLUX',
  WanPipeline: 'Wan',
};

/** Puts the way to run these files in place of the `error` of reading them, if they are of such a family. */
export async function explainPluginOnly(files: ModelFiles, error: unknown): Promise<unknown> {
  if (!(error instanceof InputError)) return error;
  const title = TITLES[String(await classOf(files, 'model_index.json').catch(() => undefined))];
  if (!title) return error;
  return new InputError(
    `this is ${title}, which runs in a terminal, through a plugin of two lines. See "Stable Diffusion 3, FLUX and Wan" in the manual.`,
  );
}
