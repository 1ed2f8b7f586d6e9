import { Twister } from './twister.ts';

/** The bytes of `random.seed(seed)` followed by `random.getrandbits(8)`, `count` times. */
export function pythonBytes(seed: number, count: number): Uint8Array {
  const high = Math.floor(seed / 2 ** 32);
  const twister = new Twister(high > 0 ? [seed >>> 0, high] : [seed]);
  return Uint8Array.from({ length: count }, () => twister.uint32() >>> 24);
}
