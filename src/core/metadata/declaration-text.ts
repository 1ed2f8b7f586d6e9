/** A file's declarations in words, for the page and the terminal. */

import { formatList } from '../formats/display.ts';
import type { ContentCredentials } from './content-credentials.ts';
import type { Declarations, SourceType } from './declarations.ts';

export const METADATA_CAVEAT =
  'Metadata is what a file says of itself, and is not detected in its pixels. Anyone can remove it, or forge what is not signed.';

export const SIGNATURE_CAVEAT =
  "An intact signature shows only that the file has not changed since it was signed. No trust list or revocation was checked, so the signer's name may be false, and so may what it states.";

/** By the last part of IPTC's address, in lower case. */
const MEANINGS = new Map([
  ['trainedalgorithmicmedia', 'made by generative AI'],
  ['compositewithtrainedalgorithmicmedia', 'edited with generative AI'],
  ['compositesynthetic', 'a composite with generated parts'],
  ['algorithmicmedia', 'made by an algorithm that was not trained'],
  ['algorithmicallyenhanced', 'enhanced by an algorithm'],
  ['digitalcapture', 'taken with a camera'],
  ['computationalcapture', 'taken with a camera that merges exposures'],
  ['screencapture', 'a screenshot'],
  ['digitalcreation', 'made by a person with digital tools'],
]);

/** Such as trainedAlgorithmicMedia. */
export function sourceTypeCode(value: string): string {
  return value.slice(value.lastIndexOf('/') + 1) || value;
}

function sourceSentence({ value, place }: SourceType): string {
  const code = sourceTypeCode(value);
  const meaning = MEANINGS.get(code.toLowerCase());
  return `The source type in its ${place} is ${code}${meaning ? `: ${meaning}` : ''}.`;
}

/** What the file says with no signature. */
export function unsignedSentences(found: Declarations): string[] {
  const { source_types = [], generator, unread_metadata } = found;
  return [
    ...source_types.filter(({ place }) => place === 'XMP').map(sourceSentence),
    ...(generator ? [`It holds a generator's settings, as ${generator.name} writes them.`] : []),
    ...(unread_metadata
      ? [`Its ${formatList(unread_metadata)} could not be read: it is damaged or too large.`]
      : []),
  ];
}

function signatureSentence({ signature, problems = [], address }: ContentCredentials): string {
  const reasons = problems.length > 0 ? ` (${problems.join(', ')})` : '';
  return {
    intact: 'Its Content Credentials have an intact signature.',
    invalid: `Its Content Credentials fail their checks${reasons}, so nothing in them counts as signed.`,
    remote: `It points to Content Credentials at ${address}, which were not fetched.`,
    unreadable: `It has Content Credentials that could not be read${reasons}.`,
  }[signature];
}

/** What its Content Credentials say. */
export function credentialSentences(found: Declarations): string[] {
  const { content_credentials: credentials, source_types = [] } = found;
  if (!credentials) return [];
  const { signer, software, authors, soft_bindings } = credentials;
  return [
    signatureSentence(credentials),
    ...source_types.filter(({ place }) => place !== 'XMP').map(sourceSentence),
    ...(signer ? [`The certificate names “${signer}”, which is not verified.`] : []),
    ...(software ? [`The manifest names the software “${software}”.`] : []),
    ...(authors ? [`It credits ${formatList(authors.map((name) => `“${name}”`))}.`] : []),
    ...(soft_bindings
      ? [`It names the watermark or fingerprint ${formatList(soft_bindings)}.`]
      : []),
  ];
}

/** All that a file declares, with its limits, or nothing. */
export function allSentences(found: Declarations): string[] {
  const sentences = [...unsignedSentences(found), ...credentialSentences(found)];
  return sentences.length > 0 ? [...sentences, ...caveatsFor([found])] : [];
}

/** The limits of what these files declare, each said once. */
export function caveatsFor(all: readonly Declarations[]): string[] {
  const isSigned = all.some((found) => found.content_credentials?.signature === 'intact');
  return [METADATA_CAVEAT, ...(isSigned ? [SIGNATURE_CAVEAT] : [])];
}
