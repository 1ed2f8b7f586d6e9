/** Input past these limits is refused before any memory is set aside for it. */
export const LIMITS = {
  imageSide: 16_384,
  imagePixels: 64_000_000,
  imageBytes: 256 * 2 ** 20,
  textBytes: 64 * 2 ** 20,
  samples: 100_000,
  watermarks: 32,
  conditions: 256,
  chainLength: 32,
  promptLength: 10_000,
} as const;
