/** Input past these limits is refused before any memory is set aside for it. */
export const LIMITS = {
  imageSide: 16_384,
  imagePixels: 64_000_000,
  imageBytes: 256 * 2 ** 20,
  /** For all the metadata of a picture, once it is unpacked. */
  metadataBytes: 16 * 2 ** 20,
  /** Text that a picture declares is cut to this length before it is shown. */
  declaredLength: 4000,
  /** For the metrics other than PSNR and SSIM, which keep whole planes in floating point. */
  metricPixels: 16_800_000,
  frames: 512,
  clipPixels: 2 ** 27,
  zipBytes: 2 ** 31 - 2 ** 24,
  zipEntries: 60_000,
  linkLength: 60_000,
  shardLinks: 1000,
  textBytes: 64 * 2 ** 20,
  /** For a workbook or a Parquet file, which can span far more cells than it has bytes. */
  tableCells: 10_000_000,
  samples: 100_000,
  batch: 64,
  repeats: 99,
  seeds: 32,
  watermarks: 32,
  conditions: 256,
  chainLength: 32,
  promptLength: 10_000,
} as const;
