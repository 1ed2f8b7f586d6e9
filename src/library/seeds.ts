import { hashOf } from '../core/formats/hash.ts';

/** 52 bits from the system's random source. */
export function randomSeed(): number {
  const [high, low] = crypto.getRandomValues(new Uint32Array(2));
  return (high >>> 12) * 2 ** 32 + low;
}

/** Seeds for calls that give none. The nth marked and the nth unmarked call for a prompt get the same one. */
export class SeedSequence {
  readonly #base = randomSeed();
  readonly #calls = new Map<string, number>();

  next(prompt: string, marked: boolean): number {
    const key = `${marked} ${prompt}`;
    const call = this.#calls.get(key) ?? 0;
    this.#calls.set(key, call + 1);
    // WIND picks its noise by the seed's remainder, so consecutive seeds use every noise before one repeats.
    return parseInt(hashOf([this.#base, prompt]).slice(0, 13), 16) + call;
  }
}
