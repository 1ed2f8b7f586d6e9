/** The engine as a library. Give it a platform from `tidemark/node` or `tidemark/browser`. */

export type { AttackContext, AttackMethod } from './attacks/attack.ts';
export { defineAttack, defineVideoAttack } from './attacks/define.ts';
export { applyChain, type Chain, parseChain } from './attacks/chain.ts';
export { attacks } from './attacks/registry.ts';
export {
  CancelledError,
  CorruptionError,
  DeviceError,
  InputError,
  NetworkError,
  NumericError,
  QuotaError,
  TidemarkError,
} from './core/errors.ts';
export type { RgbImage } from './core/media/image.ts';
export type { Media } from './core/media/media.ts';
export type { Clip } from './core/media/clip.ts';
export { decodeMedia } from './core/media/media.ts';
export { flatten } from './core/media/transparency.ts';
export { type Declarations, readDeclarations } from './core/metadata/declarations.ts';
export { choice, fields, flag, integer, number, seed, text } from './core/settings/schema.ts';
export type { Platform, StageStore } from './core/host/platform.ts';
export { VERSION } from './core/version.ts';
export { CATALOGUE } from './diffusion/catalogue.ts';
export { checkModel } from './evaluation/diagnostics/check-model.ts';
export { datasets } from './datasets/registry.ts';
export {
  type DynamicOptions,
  DynamicThresholdSuccessRateCalculator,
  type FundamentalOptions,
  FundamentalSuccessRateCalculator,
  type SuccessRates,
} from './evaluation/statistics/calculators.ts';
export { type Experiment, parseExperiment } from './evaluation/experiment/experiment.ts';
export { readExperimentFile } from './evaluation/experiment/experiment-file.ts';
export { PAPERS, paperExperiment } from './evaluation/papers/papers.ts';
export type { RocOptions } from './evaluation/report/figures/scores.ts';
export { renderOutput } from './evaluation/report/outputs.ts';
export { paperFiles, type PaperOptions, renderPaper } from './evaluation/report/paper.ts';
export type { BreakingPoint } from './evaluation/report/breaking-points.ts';
export { buildReport, type Report } from './evaluation/report/report.ts';
export { type Run, type RunOptions, runPlan } from './evaluation/runs/run.ts';
export type { ColumnChoices } from './evaluation/runs/score-columns.ts';
export { readScoreFile } from './evaluation/runs/score-table.ts';
export { runFromScores, type TableOptions } from './evaluation/runs/table-run.ts';
export { memoryStore } from './evaluation/pipeline/stores.ts';
export * from './library/analyzers.ts';
export { DiffusionConfig, type DiffusionOptions } from './library/config.ts';
export * from './library/custom.ts';
export {
  BaseDataset,
  type DatasetRow,
  type LoadedDataset,
  MSCOCODataset,
  PocketPromptsDataset,
  StableDiffusionPromptsDataset,
  VBenchDataset,
} from './library/datasets.ts';
export * from './library/detection.ts';
export * from './library/editors.ts';
export { type EmbedFileOptions, embedInFile } from './library/files.ts';
export { type Plan, planExperiment } from './library/plan.ts';
export * from './library/quality.ts';
export type { DetectionOptions, GenerationOptions } from './library/settings.ts';
export * from './library/suite.ts';
export { AutoWatermark, type LoadOptions } from './library/watermark.ts';
export type { Metric } from './metrics/metric.ts';
export { metrics } from './metrics/registry.ts';
export { withFreshKey, withTensors, writeKeyFile } from './watermarks/keys/key-file.ts';
export {
  detectInMedia,
  detectKnownInMedia,
  embedInMedia,
} from './watermarks/pixel/clips/frame-by-frame.ts';
export { detectKnown, type KnownDetection, searchKnown } from './watermarks/pixel/known.ts';
export {
  definePixelWatermark,
  type PixelWatermark,
  type PixelWatermarkMethod,
} from './watermarks/pixel/pixel-watermark.ts';
export type { MessageReading } from './watermarks/pixel/reading/message-reading.ts';
export type { ReadOptions } from './watermarks/pixel/reading/read-message.ts';
export type { SearchOptions } from './watermarks/pixel/search/search.ts';
export {
  createPixelWatermark,
  createWatermark,
  fingerprintOf,
  parseWatermark,
} from './watermarks/spec.ts';
export type { WatermarkSpec } from './watermarks/watermark.ts';
export { pixelWatermarks, watermarks } from './watermarks/registry.ts';
export type { Detection, Watermark, WatermarkMethod } from './watermarks/watermark.ts';
export { defineWatermark } from './watermarks/define.ts';
