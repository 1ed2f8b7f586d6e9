/** The messages of `plugins/bridge/bridge.py`: two lengths, a header in JSON, and the bytes of an array. */

import { z } from 'zod';
import { PluginError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';

const PREFIX_BYTES = 8;
const MOST_BYTES = 3 * Math.max(LIMITS.imagePixels, LIMITS.clipPixels) + LIMITS.textBytes;

const headerSchema = z.object({
  error: z.string().optional(),
  value: z.unknown().optional(),
  /** Its height and width. */
  image: z.tuple([z.number(), z.number()]).optional(),
  /** Set if the bytes are this many pictures of that size. */
  frames: z.int().min(1).optional(),
  noise: z.boolean().optional(),
});

export interface Answer {
  header: z.output<typeof headerSchema>;
  bytes: Uint8Array;
}

export function encodeRequest(request: object, bytes: Uint8Array = new Uint8Array()): Buffer {
  const text = Buffer.from(JSON.stringify(request));
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32LE(text.length, 0);
  prefix.writeUInt32LE(bytes.length, 4);
  return Buffer.concat([prefix, text, bytes]);
}

/** JSON has no NaN or infinity, so the bridge sends them as { "non_finite": "NaN" }. */
function revive(_key: string, value: unknown): unknown {
  const name = (value as { non_finite?: string } | null)?.non_finite;
  return name === undefined ? value : Number(name);
}

function unreadable(): PluginError {
  return new PluginError(
    'sent an answer that is damaged or too large. Return less, and do not write to file descriptor 3.',
  );
}

function parseHeader(text: string): Answer['header'] {
  try {
    return headerSchema.parse(JSON.parse(text, revive));
  } catch {
    throw unreadable();
  }
}

/** Puts an answer together from the pieces in which it arrives. */
export class AnswerReader {
  #chunks: Buffer[] = [];
  #received = 0;
  #needed = PREFIX_BYTES;

  /** Undefined until the answer is whole. */
  take(chunk: Buffer): Answer | undefined {
    this.#chunks.push(chunk);
    this.#received += chunk.length;
    if (this.#received < this.#needed) return undefined;
    const message = Buffer.concat(this.#chunks);
    const headerEnd = PREFIX_BYTES + message.readUInt32LE(0);
    this.#needed = headerEnd + message.readUInt32LE(4);
    if (this.#needed > MOST_BYTES || this.#received > this.#needed) throw unreadable();
    if (this.#received < this.#needed) return undefined;
    this.#chunks = [];
    this.#received = 0;
    this.#needed = PREFIX_BYTES;
    const header = parseHeader(message.toString('utf8', PREFIX_BYTES, headerEnd));
    const bytes = new Uint8Array(message.subarray(headerEnd));
    if (header.noise && bytes.length % 4 !== 0) throw unreadable();
    return { header, bytes };
  }
}
