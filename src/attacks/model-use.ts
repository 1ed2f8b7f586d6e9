/** Says which diffusion model an attack runs, and what becomes of a picture of another size. */

import { type Fit, formatSize, type ImageSize } from '../core/pixels/fit.ts';
import type { AttackStep, Chain } from './chain.ts';
import { attacks } from './registry.ts';

const FITTING: Record<Fit | 'tile', string> = {
  crop: 'scaled and cropped to',
  pad: 'scaled and padded with grey to',
  stretch: 'stretched to',
  tile: 'cut into tiles of',
};

/** Whether a step runs the experiment's own model, and not one that it names itself. */
export function usesOwnModel({ name, model }: AttackStep): boolean {
  return attacks.get(name).modelFit !== undefined && model === undefined;
}

/** One sentence for each step that runs a model. `model` and `size` are the experiment's own. */
export function describeModelUse(
  chain: Chain,
  own: { model: string; size: ImageSize; fit?: Fit },
): string[] {
  return chain.flatMap((step) => {
    const { modelFit } = attacks.get(step.name);
    if (!modelFit) return [];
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
