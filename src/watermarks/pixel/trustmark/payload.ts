/** TrustMark's word of 100 bits: the payload, its parity, and four bits that name the schema. */

import { BchCode } from './bch.ts';

/** The bits of payload and parity. */
export const CODE_BITS = 96;
const SCHEMA_BITS = 4;
const CHARACTER_BITS = 7;

/** By schema. The package calls them BCH_SUPER, BCH_5, BCH_4 and BCH_3. */
const CODES = [8, 5, 4, 3].map((correctable) => new BchCode(correctable));

export const SCHEMAS = [...CODES.keys()];
export const DEFAULT_SCHEMA = 1;

/** In bits. */
export function capacityOf(schema: number): number {
  return CODE_BITS - CODES[schema].parityBits;
}

export function charactersOf(schema: number): number {
  return Math.floor(capacityOf(schema) / CHARACTER_BITS);
}

/** The code takes whole bytes. The zeros that fill them are not written. */
function inBytes(payload: string): string {
  return payload.padEnd(8 * Math.ceil(payload.length / 8), '0');
}

/** `payload` must fill the schema. */
export function wordOf(payload: string, schema: number): string {
  const parity = CODES[schema].parityOf(inBytes(payload));
  return payload + parity + schema.toString(2).padStart(SCHEMA_BITS, '0');
}

/** Only the last two bits count, as in the package. */
export function statedSchema(word: string): number {
  return parseInt(word.slice(-2), 2);
}

export interface Corrected {
  schema: number;
  payload: string;
  /** The number of bits that were corrected. */
  errors: number;
}

/**
 * Undefined if the word has too many errors. The Python package also accepts a correction of the
 * zeros that fill the last byte. They cannot be wrong, so that is refused here, as in Adobe's Rust crate.
 */
export function correct(word: string, schema: number): Corrected | undefined {
  const capacity = capacityOf(schema);
  const data = inBytes(word.slice(0, capacity));
  const places = CODES[schema].errorsIn(data + word.slice(capacity, CODE_BITS));
  if (!places || places.some((place) => place >= capacity && place < data.length)) return undefined;
  const bits = Array.from(word.slice(0, capacity), Number);
  const payload = bits.map((bit, place) => (places.includes(place) ? 1 - bit : bit)).join('');
  return { schema, payload, errors: places.length };
}

export function isPrintableAscii(text: string): boolean {
  return /^[ -~]+$/.test(text);
}

export function asciiToBits(text: string): string {
  return Array.from(text, (character) =>
    character.charCodeAt(0).toString(2).padStart(CHARACTER_BITS, '0'),
  ).join('');
}

/** Undefined unless the payload is printable characters, and then zeros. */
export function textOf(payload: string): string | undefined {
  const groups = payload.match(/.{1,7}/g) ?? [];
  const used = groups.slice(0, groups.findLastIndex((group) => group.includes('1')) + 1);
  if (used.some((group) => group.length < CHARACTER_BITS)) return undefined;
  const text = String.fromCharCode(...used.map((group) => parseInt(group, 2)));
  return isPrintableAscii(text) ? text : undefined;
}
