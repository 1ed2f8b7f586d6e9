const MASK_64 = 2n ** 64n - 1n;
const MASK_128 = 2n ** 128n - 1n;
const MULTIPLIER = 0x2360ed051fc65da44385df649fccf645n;

/** NumPy's `SeedSequence`: eight well-mixed words from one seed. */
function seedWords(seed: number): number[] {
  const hasher = (start: number, factor: number): ((value: number) => number) => {
    let key = start;
    return (value) => {
      const masked = value ^ key;
      key = Math.imul(key, factor);
      const mixed = Math.imul(masked, key);
      return (mixed ^ (mixed >>> 16)) >>> 0;
    };
  };
  const hashIn = hasher(0x43b0d7e5, 0x931e8875);
  const hashOut = hasher(0x8b51f9dd, 0x58f38ded);
  const pool = [seed >>> 0, Math.floor(seed / 2 ** 32), 0, 0].map(hashIn);
  for (let from = 0; from < 4; from++) {
    for (let to = 0; to < 4; to++) {
      if (from === to) continue;
      const mixed = Math.imul(0xca01f9dd, pool[to]) - Math.imul(0x4973f715, hashIn(pool[from]));
      pool[to] = mixed ^ (mixed >>> 16);
    }
  }
  return [...pool, ...pool].map(hashOut);
}

/** `numpy.random.default_rng(seed).integers(0, 2, count, 'uint8')`, as the galois package draws bits. */
export function pcgBits(seed: number, count: number): Uint8Array {
  const words = seedWords(seed).map(BigInt);
  const wide = (at: number): bigint =>
    (words[at + 1] << 96n) | (words[at] << 64n) | (words[at + 3] << 32n) | words[at + 2];
  const increment = ((wide(4) << 1n) | 1n) & MASK_128;
  let state = ((increment + wide(0)) * MULTIPLIER + increment) & MASK_128;
  const outputs = new BigUint64Array(Math.ceil(count / 8));
  for (let i = 0; i < outputs.length; i++) {
    state = (state * MULTIPLIER + increment) & MASK_128;
    const folded = ((state >> 64n) ^ state) & MASK_64;
    const turn = state >> 122n;
    outputs[i] = (folded >> turn) | (folded << (64n - turn));
  }
  const bits = new Uint8Array(outputs.buffer, 0, count);
  for (let i = 0; i < count; i++) bits[i] >>= 7;
  return bits;
}
