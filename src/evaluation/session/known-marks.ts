/** The known marks together with TrustMark, whose networks may not be at hand. */

import { withErrorContext } from '../../core/errors.ts';
import { isClip } from '../../core/media/media.ts';
import { withoutAlpha } from '../../core/media/transparency.ts';
import { mapSeries } from '../../core/queue.ts';
import {
  TRUSTMARK_NETWORKS,
  TRUSTMARK_VARIANTS,
  type TrustMarkVariant,
} from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { isStored } from '../../networks/helpers/open-helper.ts';
import type { KnownDetection } from '../../watermarks/pixel/known.ts';
import { withTrustMark } from '../../watermarks/pixel/trustmark/known.ts';
import { openTested } from '../../watermarks/pixel/trustmark/self-test.ts';
import { type Detector, knownMarks } from './session.ts';

/** The share of the progress that the other marks take, if TrustMark is checked too. */
const OTHERS_SHARE = 0.3;

/** The variants that open with no download. */
export async function variantsAtHand(helpers: HelperNetworks): Promise<TrustMarkVariant[]> {
  const atHand = await mapSeries(TRUSTMARK_VARIANTS, async (variant) => {
    const helper = TRUSTMARK_NETWORKS[variant];
    return helpers.isReplaced(helper) || isStored(helper, helpers.platform.files);
  });
  return TRUSTMARK_VARIANTS.filter((_, index) => atHand[index]);
}

/** It downloads those of the `variants` that are missing, if the platform may. */
export async function openKnownMarks(
  variants: readonly TrustMarkVariant[],
  helpers: HelperNetworks,
): Promise<Detector & { close(): Promise<void> }> {
  const models = await mapSeries(variants, (variant) =>
    withErrorContext('TrustMark', () => openTested(variant, helpers)),
  );
  const split = models.length > 0 ? OTHERS_SHARE : 1;
  return {
    async detect(media, onProgress, options) {
      const others = await knownMarks.detect(
        media,
        (share) => onProgress?.(split * share),
        options,
      );
      const detection = await withTrustMark(
        others.detection as KnownDetection,
        models,
        isClip(media) ? media : withoutAlpha(media),
        options,
        (share) => onProgress?.(split + (1 - split) * share),
      );
      return { detection };
    },
    async close() {
      for (const model of models) await model.release();
    },
  };
}
