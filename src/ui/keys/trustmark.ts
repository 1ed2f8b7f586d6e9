/** What Mark and Detect must know of TrustMark, whose networks may not be stored. */

import type { Settings } from '../../core/settings/method.ts';
import {
  TRUSTMARK_NETWORKS,
  TRUSTMARK_VARIANTS,
  type TrustMarkVariant,
} from '../../networks/helpers/catalogue.ts';
import { models } from '../engine/models.svelte.ts';
import type { TrustMarkChoice } from '../state/view-settings.ts';

export const TRUSTMARK = 'TrustMark';

export const USUAL_CHOICE: TrustMarkChoice = { variant: 'Q', schema: 1 };

export function isStored(variant: TrustMarkVariant): boolean {
  const { id } = TRUSTMARK_NETWORKS[variant];
  return models.stored.some(({ name, summary }) => name === id && summary);
}

export function storedVariants(): TrustMarkVariant[] {
  return TRUSTMARK_VARIANTS.filter(isStored);
}

/** The variant that a watermark needs, if it is TrustMark. */
export function variantOf(watermark: Settings): TrustMarkVariant | undefined {
  if (watermark.algorithm_name !== TRUSTMARK) return undefined;
  return (watermark.variant ?? USUAL_CHOICE.variant) as TrustMarkVariant;
}
