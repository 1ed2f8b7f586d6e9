/** The part of a seed that affects PyTorch's generator. */
export function torchSeed(seed: number): number {
  return seed % 2 ** 32;
}
