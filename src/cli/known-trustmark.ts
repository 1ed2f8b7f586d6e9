/** Which variants of TrustMark `detect --watermark known` checks. It downloads none unasked. */

import { createInterface } from 'node:readline/promises';
import { formatBytes, formatList } from '../core/formats/display.ts';
import { sum } from '../core/math/numbers.ts';
import { variantsAtHand } from '../evaluation/session/known-marks.ts';
import {
  downloadSourceOf,
  TRUSTMARK_CAVEAT,
  TRUSTMARK_NETWORKS,
  TRUSTMARK_VARIANTS,
  type TrustMarkVariant,
} from '../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../networks/helpers/helper-networks.ts';
import { tell } from './io.ts';

async function agrees(question: string): Promise<boolean> {
  const { stdin, stdout, stderr } = process;
  if (!stdin.isTTY || !stdout.isTTY || !stderr.isTTY) return false;
  // The terminal keeps its own line editing, and Ctrl+C ends the command as usual.
  const lines = createInterface({ input: stdin, terminal: false });
  stderr.write(`${question} [y/N] `);
  for await (const answer of lines) {
    lines.close();
    return /^y(es)?$/i.test(answer.trim());
  }
  return false;
}

/** `wanted` is set by --trustmark and --no-trustmark. Without it, a person is asked if no variant is at hand. */
export async function chooseVariants(
  helpers: HelperNetworks,
  wanted?: boolean,
): Promise<TrustMarkVariant[]> {
  if (wanted === false) return [];
  const atHand = await variantsAtHand(helpers);
  const missing = TRUSTMARK_VARIANTS.filter(
    (variant) => TRUSTMARK_NETWORKS[variant].site && !atHand.includes(variant),
  );
  if (missing.length === 0) return atHand;
  const networks = missing.map((variant) => TRUSTMARK_NETWORKS[variant]);
  const size = formatBytes(sum(networks.map(({ bytes }) => bytes)));
  const download = `${size} from ${downloadSourceOf(networks[0], helpers.platform.transfers)}`;
  const question = `Also look for Adobe's TrustMark? ${TRUSTMARK_CAVEAT}\nThat downloads ${download}, once. --no-trustmark skips this question.`;
  if (wanted) tell(`Downloading TrustMark ${formatList(missing)}: ${download}.`);
  if (wanted || (atHand.length === 0 && (await agrees(question))))
    return TRUSTMARK_VARIANTS.filter((each) => atHand.includes(each) || missing.includes(each));
  const subject = atHand.length === 0 ? 'TrustMark' : `TrustMark ${formatList(missing)}`;
  tell(`Note: ${subject} was not checked. --trustmark adds it, and downloads ${download}.`);
  return atHand;
}
