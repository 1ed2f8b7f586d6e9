/** What counts of a seed that PyTorch's generator is given. */
export function torchSeed(seed: number): number {
  return seed % 2 ** 32;
}
