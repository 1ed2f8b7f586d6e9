/** TrustMark's p-values, as natural logarithms. A decoder's bits on unmarked pictures need not be fair coins. */

import gammaln from '@stdlib/math-base-special-gammaln';
import { logBestOf, logBinomialTail, logStudentTail } from '../../../core/math/log-tails.ts';
import { mean, range, standardDeviation, sum } from '../../../core/math/numbers.ts';
import {
  capacityOf,
  CODE_BITS,
  correct,
  type Corrected,
  SCHEMAS,
  statedSchema,
  wordOf,
} from './payload.ts';

/** The ones of the word that was read, of the one that is wanted, and of both, among the bits of the code. */
interface Ones {
  read: number;
  wanted: number;
  shared: number;
}

function countOnes(read: string, wanted: string): Ones {
  const ones = { read: 0, wanted: 0, shared: 0 };
  for (let place = 0; place < CODE_BITS; place++) {
    if (read[place] === '1') ones.read++;
    if (wanted[place] === '1') ones.wanted++;
    if (read[place] === '1' && wanted[place] === '1') ones.shared++;
  }
  return ones;
}

const logChoose = (n: number, k: number): number =>
  gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1);

/** Fisher's exact test. It takes the number of ones as given, so a lean to zeros or to ones is no evidence. */
function logFisherTail({ read, wanted, shared }: Ones): number {
  const masses = range(Math.min(read, wanted) - shared + 1).map((extra) => {
    const ways =
      logChoose(wanted, shared + extra) + logChoose(CODE_BITS - wanted, read - shared - extra);
    return Math.exp(ways - logChoose(CODE_BITS, read));
  });
  return Math.min(0, Math.log(sum(masses)));
}

/** The correlation of the two words, or 0 if one is constant. */
function correlationOf({ read, wanted, shared }: Ones): number {
  const scale = Math.sqrt(read * (CODE_BITS - read) * wanted * (CODE_BITS - wanted));
  return scale && (CODE_BITS * shared - read * wanted) / scale;
}

/**
 * For a payload that was drawn at random, whatever the decoder tends to read. No reading is rarer
 * than the payload itself, since the parity follows from it.
 */
export function logPOfDrawn(read: string, payload: string, schema: number): number {
  const logP = logFisherTail(countOnes(read, wordOf(payload, schema)));
  return Math.max(logP, -payload.length * Math.LN2);
}

/** Half the spread of the correlation for fair coins. It serves if the references all read alike. */
const LEAST_SPREAD = 0.05;

/**
 * A fixed payload may lie near what the decoder tends to read. The reading must therefore also stand
 * out from the `references`, which are those of unmarked pictures, by Student's prediction interval.
 */
export function logPOfFixed(
  read: string,
  payload: string,
  schema: number,
  references: readonly string[],
): number {
  const wanted = wordOf(payload, schema);
  const [own, ...usual] = [read, ...references].map((word) =>
    correlationOf(countOnes(word, wanted)),
  );
  const spread = Math.max(LEAST_SPREAD, standardDeviation(usual)) * Math.sqrt(1 + 1 / usual.length);
  const logP = logStudentTail((own - mean(usual)) / spread, usual.length - 1);
  return Math.max(logP, logPOfDrawn(read, payload, schema));
}

/** Of the false alarms. The schema that a word states has the rest, and its own bits count as no evidence. */
const SHARE_OF_OTHER_SCHEMA = 0.05;

export interface FoundPayload extends Corrected {
  logP: number;
}

/** The share of all words that lie this near to some codeword. */
function logVolume({ schema, errors }: Corrected): number {
  return capacityOf(schema) * Math.LN2 + logBinomialTail(CODE_BITS - errors, CODE_BITS, 0.5);
}

/**
 * The likeliest payload of a word, under any schema, with a p-value that is corrected for trying them
 * all. A payload of zeros is none: its codeword is all zeros, which a blank picture may well give.
 */
export function findPayload(word: string): FoundPayload | undefined {
  const statedShare = 1 - (SCHEMAS.length - 1) * SHARE_OF_OTHER_SCHEMA;
  const found = SCHEMAS.flatMap((schema) => {
    const corrected = correct(word, schema);
    if (!corrected?.payload.includes('1')) return [];
    const share = schema === statedSchema(word) ? statedShare : SHARE_OF_OTHER_SCHEMA;
    return { ...corrected, logP: logBestOf(1 / share, logVolume(corrected)) };
  });
  return found.sort((a, b) => a.logP - b.logP).at(0);
}
