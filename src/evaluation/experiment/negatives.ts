import { type Chain, someStep } from '../../attacks/chain.ts';

/** What is done to the unmarked pictures that a condition's marked ones are compared with. */
export type Negatives = 'attacked' | 'untouched';

/**
 * A distortion can happen to any picture, so negatives get it too. A forgery asks whether the fake
 * passes where ordinary pictures do not. An attack that has learned the mark would stamp its
 * opposite on a negative, which lowers the threshold and flatters the watermark.
 */
export function negativesFor(
  chain: Chain,
  { attack_negatives }: { attack_negatives: boolean },
): Negatives {
  const aimed = someStep(chain, 'forges') || someStep(chain, 'learns');
  return chain.length > 0 && attack_negatives && !aimed ? 'attacked' : 'untouched';
}
