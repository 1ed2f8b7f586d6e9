import { InputError } from '../../core/errors.ts';
import { readConfig } from '../../networks/model-files.ts';
import type { StandaloneAutoencoder } from '../autoencoder.ts';
import { type Model, modelFrom } from '../model.ts';
import { generationSchema, withDefaults } from '../settings.ts';
import { isAutoencoderKl, openAutoencoderKl } from './autoencoder-kl/open.ts';
import { ddpm } from './ddpm/family.ts';
import type { Family, ListedFiles, Replacements } from './family.ts';
import { explainPluginOnly } from './plugin-only.ts';
import { sdxl } from './sdxl/family.ts';
import { stableDiffusion } from './stable-diffusion/family.ts';

/**
 * A stored model can answer only for the paths that were read of it. So Stable Diffusion comes before
 * the DDPMs, and SDXL is known by files that Stable Diffusion reads too.
 */
const FAMILIES: readonly Family[] = [sdxl, stableDiffusion, ddpm];

/** A file of Tidemark's own, in which a model of any family may state its defaults. */
export const STATED_DEFAULTS = 'generation_config.json';

export const SINGLE_FILE_REMEDY =
  "Convert a single-file checkpoint with diffusers' from_single_file and save_pretrained.";

export const LAYOUT_REMEDY = `A model is ${FAMILIES.map(({ layout }) => layout).join('; or ')}. ${SINGLE_FILE_REMEDY}`;

async function familyOf(files: ListedFiles): Promise<Family | undefined> {
  for (const family of FAMILIES) if (await family.recognises(files)) return family;
  return undefined;
}

async function readKnownWeights(
  name: string,
  files: ListedFiles,
  replacements: Replacements,
): Promise<Model | StandaloneAutoencoder> {
  const family = await familyOf(files);
  if (!family) {
    if (await isAutoencoderKl(files)) return openAutoencoderKl(name, files);
    throw new InputError(`files are missing, or are of another kind. ${LAYOUT_REMEDY}`);
  }
  const stated = await readConfig(files, STATED_DEFAULTS, generationSchema);
  const description = await family.read(files, replacements);
  const defaults = withDefaults(description.defaults, stated);
  return { ...modelFrom(name, { ...description, defaults }), vae: replacements.autoencoder?.name };
}

/** A model, or an autoencoder if that is all that the files hold. */
export function readWeights(
  name: string,
  files: ListedFiles,
  replacements: Replacements = {},
): Promise<Model | StandaloneAutoencoder> {
  return readKnownWeights(name, files, replacements).catch(async (error: unknown) => {
    throw await explainPluginOnly(files, error);
  });
}

/** The folders among these paths that hold a model or an autoencoder, each empty or with a slash at its end. */
export function modelFolders(paths: readonly string[]): string[] {
  const found = FAMILIES.map(({ weightsPath }) =>
    paths.flatMap((path) => weightsPath.exec(path)?.slice(1) ?? []),
  );
  return [...new Set(found.find((folders) => folders.length > 0))].map((folder = '') => folder);
}
