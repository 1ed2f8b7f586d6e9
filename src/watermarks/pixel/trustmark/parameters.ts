import type { z } from 'zod';
import { choice, fields, integer, text } from '../../../core/settings/schema.ts';
import { TRUSTMARK_VARIANTS } from '../../../networks/helpers/catalogue.ts';
import { bitsField, LONGEST, messageParameters, type MessageSettings } from '../message.ts';
import {
  asciiToBits,
  capacityOf,
  charactersOf,
  DEFAULT_SCHEMA,
  isPrintableAscii,
  SCHEMAS,
} from './payload.ts';

/** The first 40 bits of the fraction of the golden ratio, which fit every schema. */
const DEFAULT_BITS = '1001111000110111011110011011100101111111';

type PayloadSettings = Pick<MessageSettings, 'bits' | 'message'> & { schema: number };

function bitsComplaint(bits: string, schema: number): string | undefined {
  if (bits.length > capacityOf(schema))
    return `has ${bits.length} bits, but schema ${schema} carries at most ${capacityOf(schema)}. ${shorten(schema)}`;
  if (!bits.includes('1'))
    return 'must hold a 1, since a blank picture may read as all zeros. Choose other bits.';
  return undefined;
}

function textComplaint(message: string, schema: number): string | undefined {
  if (!isPrintableAscii(message))
    return 'must be printable ASCII, since TrustMark has 7 bits for a character. Use letters without accents, or give bits.';
  if (message.length > charactersOf(schema))
    return `has ${message.length} characters, but schema ${schema} carries at most ${charactersOf(schema)}. ${shorten(schema)}`;
  return undefined;
}

function shorten(schema: number): string {
  return schema === SCHEMAS.at(-1) ? 'Shorten it.' : 'Shorten it, or choose a higher schema.';
}

function checkPayload({ bits, message, schema }: PayloadSettings, context: z.RefinementCtx): void {
  if (!SCHEMAS.includes(schema)) return;
  const isText = message !== undefined;
  const complaint = isText ? textComplaint(message, schema) : bitsComplaint(bits, schema);
  if (complaint)
    context.addIssue({ code: 'custom', path: [isText ? 'message' : 'bits'], message: complaint });
}

export const parameters = fields({
  variant: choice(
    TRUSTMARK_VARIANTS,
    'The pair of networks. Q is the usual one, and P is fainter. B and C need files of your own.',
  ).default('Q'),
  schema: integer(
    0,
    SCHEMAS.length - 1,
    'The error correction: 0 to 3 carry 40, 61, 68 or 75 bits, and correct 8, 5, 4 or 3.',
  ).default(DEFAULT_SCHEMA),
  ...messageParameters(LONGEST, '', "the encoder's change to the picture").shape,
  bits: bitsField('Zeros fill it up to the length of the schema.').default(DEFAULT_BITS),
  message: text(
    LONGEST,
    'The message as ASCII text, in place of bits. Schemas 0 to 3 hold 5, 8, 9 or 10 characters.',
  )
    .min(1, 'is empty. Give some text, or leave it out.')
    .optional(),
}).superRefine(checkPayload);

export type TrustMarkSettings = z.output<typeof parameters>;

/** `bits` has a default, so text wins where both are present. */
export function payloadOf({ bits, message, schema }: PayloadSettings): string {
  return (message === undefined ? bits : asciiToBits(message)).padEnd(capacityOf(schema), '0');
}
