/** An attack's damage and a mark's quality are measured by the same metrics, so each says which it is. */

import type { Experiment } from '../../experiment/experiment.ts';
import { type Cost, HIGHEST_PSNR } from '../attack-cost.ts';

export const markTitle = (metric: string): string => `Mark's ${metric}`;

export const damageTitle = (metric: string): string => `Attack's ${metric}`;

export const DAMAGE_NOTE =
  "An attack's metrics measure its damage, and not the mark's: they compare the attacked picture with the marked one, or a forged picture with its cover.";

/** For a leaderboard of these results. */
export function meanDamageNotes(results: readonly { cost?: Cost }[]): string[] {
  if (!results.some(({ cost }) => cost)) return [];
  const changesNothing = results.some(({ cost }) => cost?.PSNR === Infinity);
  return [
    `${DAMAGE_NOTE} Each is a mean over the watermarks.`,
    ...(changesNothing
      ? [`In a mean with finite ones, an infinite PSNR counts as ${HIGHEST_PSNR} dB.`]
      : []),
  ];
}

export const QUALITY_LOST_NOTE =
  "Q is the quality lost to the attack, and not to the mark: about 0.1 for the mildest of WAVES' attacks, and 0.9 for the worst.";

export function ownCostNote({ quality }: Experiment): string {
  return `The cost Q of an attack follows WAVES, but on ${quality.attack_metrics.join(' and ')} alone, so it is not comparable with their figures.`;
}

export const MARK_QUALITY_NOTE =
  'These measure the mark itself, before any attack. A metric of two pictures, such as PSNR, compares the marked picture with the unmarked one.';
