/** Says which diffusion model an attack runs, and what becomes of a picture of another size. */

import { InputError, withErrorContext } from '../core/errors.ts';
import { type Fit, formatSize, type ImageSize } from '../core/pixels/fit.ts';
import { isAutoencoder, type StandaloneAutoencoder } from '../diffusion/autoencoder.ts';
import { DEFAULT_MODEL } from '../diffusion/catalogue.ts';
import { type AnyModel, mediaKindOf, type Model } from '../diffusion/model.ts';
import { isPluginModel, needsMoreThanInversion } from '../diffusion/plugin-model.ts';
import { TILE_OVERLAP, TILE_SIDE } from '../diffusion/tiled-autoencoder.ts';
import type { Helper } from '../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../networks/helpers/helper-networks.ts';
import { attackerWeights, requireAutoencoder, requireModel } from './attacker-weights.ts';
import type { AttackStep, Chain } from './chain.ts';
import { attacks } from './registry.ts';

const FITTING: Record<Fit | 'tile', string> = {
  crop: 'scaled and cropped to',
  pad: 'scaled and padded with grey to',
  stretch: 'stretched to',
  tile: 'cut into tiles of',
};

/** The helper network that a step runs, if any. */
export function helperOf(step: AttackStep): Helper | undefined {
  const method = attacks.get(step.name);
  return method.helperFor?.(step) ?? method.needs;
}

function modelFitOf(step: AttackStep): 'stretch' | 'detection' | undefined {
  const method = attacks.get(step.name);
  return method.helperFor?.(step) ? undefined : method.modelFit;
}

/** Whether a step runs the experiment's own model, and not one that it names itself. */
export function usesOwnModel(step: AttackStep): boolean {
  return modelFitOf(step) !== undefined && step.model === undefined;
}

/** The models and autoencoders that a chain's steps name. */
export function weightsNamedBy(chain: Chain): string[] {
  const naming = chain.filter((step) => modelFitOf(step) && !usesOwnModel(step));
  return [...new Set(naming.map(({ model }) => String(model)))];
}

async function checkStep(
  step: AttackStep,
  opened: Model | StandaloneAutoencoder,
  helpers: HelperNetworks,
): Promise<void> {
  const method = attacks.get(step.name);
  if (method.usesAutoencoderAlone && isAutoencoder(opened)) {
    if (step.fit === undefined) return;
    throw new InputError(
      `fit has no use with ${opened.name}, which works at the picture's own size. Leave it out.`,
    );
  }
  const model = requireModel(opened);
  if (method.usesAutoencoderAlone) requireAutoencoder(model);
  await helpers.once(`check ${step.name} ${model.identity}`, async () =>
    method.checkModel?.(model),
  );
}

/** Lets each step refuse the model that it would run. `own` is the experiment's. */
export async function checkModels(
  chain: Chain,
  own: AnyModel | undefined,
  helpers: HelperNetworks,
): Promise<void> {
  for (const step of chain.filter(modelFitOf)) {
    await withErrorContext(step.name, async () => {
      const usable = usesOwnModel(step) ? own : undefined;
      if (usable && isPluginModel(usable))
        throw new InputError(
          `${needsMoreThanInversion('this attack', "a model's own networks", usable.name)} Give the attack a "model", such as sd15-diffusers.`,
        );
      const opened =
        usable && mediaKindOf(usable) === 'image'
          ? usable
          : await attackerWeights(String(step.model ?? DEFAULT_MODEL), helpers);
      await checkStep(step, opened, helpers);
    });
  }
}

function describeAutoencoderUse(step: AttackStep): string {
  const fitted = attacks.get(step.name).usesCover
    ? " A marked picture of another size is scaled and cropped to the cover's."
    : '';
  return (
    `${step.name} runs the autoencoder ${String(step.model)} at each picture's own size. ` +
    `A picture of more pixels than ${TILE_SIDE}×${TILE_SIDE} goes through in tiles that overlap by at least ${TILE_OVERLAP} pixels, which changes the result.${fitted}`
  );
}

/** One sentence for each step that runs a model. `model` and `size` are the experiment's own, and `autoencoders` are the names that are no whole model. */
export function describeModelUse(
  chain: Chain,
  own: { model: string; size: ImageSize; fit?: Fit },
  autoencoders: readonly string[] = [],
): string[] {
  return chain.flatMap((step) => {
    const modelFit = modelFitOf(step);
    if (!modelFit) return [];
    if (autoencoders.includes(step.model as string)) return describeAutoencoderUse(step);
    const ownSetting = modelFit === 'stretch';
    const fit = ownSetting ? ((step.fit as Fit | undefined) ?? modelFit) : (own.fit ?? 'crop');
    const size = usesOwnModel(step) ? formatSize(own.size) : "that model's size";
    return (
      `${step.name} opens the diffusion model ${String(step.model ?? own.model)}. ` +
      `A picture of another size is ${FITTING[fit]} ${size} for it; ` +
      `${ownSetting ? 'the attack\'s "fit"' : '"detection.fit"'} chooses another way.`
    );
  });
}
