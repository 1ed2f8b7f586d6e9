/** The model or the autoencoder that an attack names. */

import { InputError } from '../core/errors.ts';
import type { ImageSize } from '../core/pixels/fit.ts';
import { text } from '../core/settings/schema.ts';
import { AutoencoderNetworks } from '../diffusion/autoencoder-networks.ts';
import { isAutoencoder, type StandaloneAutoencoder } from '../diffusion/autoencoder.ts';
import { AUTOENCODERS } from '../diffusion/catalogue.ts';
import { LoadedNetworks } from '../diffusion/loaded-networks.ts';
import type { Model } from '../diffusion/model.ts';
import { openWeights } from '../diffusion/open-model.ts';
import { TiledAutoencoder } from '../diffusion/tiled-autoencoder.ts';
import type { HelperNetworks } from '../networks/helpers/helper-networks.ts';

export const modelName = text(
  4096,
  'An image model to use in place of the one that generates.',
).optional();

export const modelOrAutoencoderName = text(
  4096,
  `An image model to use in place of the one that generates, or an autoencoder such as ${AUTOENCODERS[0].id}, which works at the picture's own size.`,
).optional();

export function attackerWeights(
  name: string,
  helpers: HelperNetworks,
): Promise<Model | StandaloneAutoencoder> {
  return helpers.once(`model ${name}`, () => openWeights(name, helpers.platform));
}

export async function modelTool(
  { model }: { model?: string },
  helpers: HelperNetworks,
): Promise<string | undefined> {
  if (model === undefined) return undefined;
  const { identity } = await attackerWeights(model, helpers);
  return `${model} (${identity.slice(0, 8)})`;
}

export function requireModel(opened: Model | StandaloneAutoencoder): Model {
  if (!isAutoencoder(opened)) return opened;
  throw new InputError(
    `${opened.name} is an autoencoder, but this attack needs a denoiser too. Name a diffusion model.`,
  );
}

/** Without an autoencoder such an attack would change nothing, and pass for one that the mark survived. */
export function requireAutoencoder({ name, autoencoder }: Model): void {
  if (autoencoder.networks) return;
  throw new InputError(
    `${name} works on pixels, and has no autoencoder to attack with. Set the attack's model to one, such as ${AUTOENCODERS[0].id}.`,
  );
}

/** The autoencoder of this name, for pictures of this size. Undefined if the name is a model's, or absent. */
export async function standaloneAutoencoder(
  name: string | undefined,
  size: ImageSize,
  helpers: HelperNetworks,
): Promise<TiledAutoencoder | undefined> {
  const opened = name === undefined ? undefined : await attackerWeights(name, helpers);
  if (!opened || !isAutoencoder(opened)) return undefined;
  const runtime = await helpers.platform.runtime();
  const loaded = helpers.keep(
    // The identity leaves out force_upcast, so two folders with the same one may differ in precision.
    `${opened.identity} ${opened.name}`,
    () => new LoadedNetworks(opened.name, opened.networks, runtime),
  );
  return new TiledAutoencoder(new AutoencoderNetworks(opened, loaded), helpers.gradients, size);
}
