/** The soft votes of the DWT methods, as a reader takes them. */

import { sum } from '../../../core/math/numbers.ts';
import { type BlockVotes, meanPerBit } from '../blocks.ts';
import { VOTE_VARIANCE } from '../carriers.ts';
import { BAND, type Votes } from './levels.ts';

/** Carriers that differ by less than this are taken as equal. */
const EQUAL = 0.25;

/** Damage such as JPEG narrows the levels, and also turns some bits firmly, by way of their neighbours. */
const DAMAGE = { intactGap: 1.2, errorChance: 0.05 };

/**
 * 0 for each block in a run of equal carriers, and 1 for the others. A mark would have parted such
 * blocks, so they lie where it was clipped or painted over, and would all vote alike.
 */
function weightsOf({ carriers, layout }: BlockVotes): Float64Array {
  const weights = new Float64Array(carriers.length).fill(1);
  for (let end = 1, start = 0; end <= carriers.length; end++) {
    const goesOn = end % layout.columns !== 0 && Math.abs(carriers[end] - carriers[start]) < EQUAL;
    if (goesOn) continue;
    if (end - start >= BAND) weights.fill(0, start, end);
    start = end;
  }
  return weights;
}

function leastErrorAt(gap: number): number {
  return DAMAGE.errorChance * Math.max(0, 1 - gap / DAMAGE.intactGap) ** 2;
}

/** The function returned gives the votes for a message of any number of bits. */
export function votesOf(blocks: BlockVotes): (length: number) => Votes {
  const weights = weightsOf(blocks);
  const weighted = blocks.values.map((vote, i) => vote * weights[i]);
  const count = Math.max(1, sum(weights));
  const usual = sum(weighted) / count;
  return (length) => {
    const shares = meanPerBit(weights, length, blocks.layout);
    const values = meanPerBit(weighted, length, blocks.layout);
    return {
      values: values.map((value, bit) => (shares[bit] > 0 ? value / shares[bit] : usual)),
      floor: (VOTE_VARIANCE * length) / count,
      leastErrorAt,
    };
  };
}
