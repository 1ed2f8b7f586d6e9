import { InputError } from '../core/errors.ts';
import { choice, integer } from '../core/settings/schema.ts';
import { buildReport, type Report } from '../evaluation/report/report.ts';
import type { GroupResult } from '../evaluation/runs/group-metrics.ts';
import type { Metric } from '../metrics/metric.ts';
import type { Analyzer } from './analyzers.ts';
import type { Arguments } from './arguments.ts';
import type { BaseDataset } from './datasets.ts';
import type { Editor } from './editors.ts';
import {
  analyzerList,
  chainOf,
  checkWatermarks,
  editorList,
  type PipelineOptions,
  readKeywordGroups,
  readPipelineOptions,
  runPipeline,
} from './pipeline.ts';
import { generationOf, type GenerationOptions } from './settings.ts';
import type { AutoWatermark } from './watermark.ts';

export const QualityPipelineReturnType = {
  MEAN_SCORES: 'MEAN_SCORES',
  SCORES: 'SCORES',
  FULL: 'FULL',
} as const;

type ByMetric<T> = Record<string, T>;
/** Null where there is no value. `reasons` then says why, unless the metric has no such side. */
type Value = number | null;

interface Sided<T> {
  watermarked: ByMetric<T>;
  unwatermarked: ByMetric<T>;
  reasons: ByMetric<string>;
  notes: string[];
}

interface Returns {
  /** The watermarked values are repeated at the top level. */
  MEAN_SCORES: Sided<Value> & ByMetric<unknown>;
  SCORES: Sided<Value[]> & { prompts: string[] };
  FULL: {
    watermarked_quality_scores: ByMetric<Value[]>;
    unwatermarked_quality_scores: ByMetric<Value[]>;
    prompts: string[];
    report: Report;
  };
}

export interface QualityPipelineOptions<R extends keyof Returns> extends PipelineOptions {
  analyzers: Analyzer[];
  return_type?: R;
  watermarked_image_editor_list?: Editor[];
  unwatermarked_image_editor_list?: Editor[];
  /** For video: the clip's editors run first, then those of each frame. */
  watermarked_video_editor_list?: Editor[];
  unwatermarked_video_editor_list?: Editor[];
  watermarked_frame_editor_list?: Editor[];
  unwatermarked_frame_editor_list?: Editor[];
  unwatermarked_image_source?: 'generated' | 'natural';
  /** Default: the dataset's photos if it has any. */
  reference_image_source?: 'generated' | 'natural';
  /** Of the repeat pipeline: pictures of each prompt. Default 20. */
  prompt_per_image?: number;
}

const SIDES = ['watermarked', 'unwatermarked'] as const;

function editorLists(...kinds: string[]): string[] {
  return kinds.flatMap((kind) => SIDES.map((side) => `${side}_${kind}_editor_list`));
}

const SHAPE = {
  ...Object.fromEntries(
    editorLists('image', 'video', 'frame').map((name) => [name, editorList.optional()]),
  ),
  analyzers: analyzerList,
  return_type: choice(Object.values(QualityPipelineReturnType), 'What to return.').optional(),
  unwatermarked_image_source: choice(['generated', 'natural'], 'The unmarked side.').optional(),
  reference_image_source: choice(['generated', 'natural', 'auto'], 'The references.').optional(),
  prompt_per_image: integer(2, 99, 'Pictures of each prompt.').optional(),
};

const LAST = ['show_progress', 'store_path', 'return_type'];
const OF_IMAGES = [
  ...editorLists('image'),
  'analyzers',
  'unwatermarked_image_source',
  'reference_image_source',
  ...LAST,
];

type Source = 'generated' | 'natural';
type OfImages<R> = [Editor[], Editor[], Analyzer[], Source, Source, boolean, null, R];
type Given<P extends unknown[], R extends keyof Returns> = Arguments<
  [BaseDataset, ...P],
  Partial<QualityPipelineOptions<R>>
>;

/** The guide reads `FID` whichever network ran. That key can be read, but only the exact name is listed. */
function withGuideKeys<T extends ByMetric<unknown>>(values: T): T {
  for (const [name, value] of Object.entries(values)) {
    const short = name.replace(/-timm$/, '');
    if (!(short in values)) Object.defineProperty(values, short, { value });
  }
  return values;
}

abstract class QualityPipeline<R extends keyof Returns> {
  protected abstract readonly kinds: readonly Metric['kind'][];
  readonly #options: QualityPipelineOptions<R>;

  /** `positions` names the arguments after the dataset. */
  constructor(given: unknown[], positions: string[]) {
    this.#options = readPipelineOptions(new.target.name, given, SHAPE, {
      positions: ['dataset', ...positions],
      refused: {
        store_path: 'To keep pictures, give the DiffusionConfig store: folderStore(path).',
      },
    }) as QualityPipelineOptions<R>;
  }

  /** Over repeats, LPIPS means diversity. Its results keep the analyzer's name. */
  #metricOf({ metric }: Analyzer): string {
    if (this.kinds.includes(metric.kind)) return metric.name;
    if (metric.name === 'LPIPS' && this.kinds.includes('repeat')) return 'LPIPSDiversity';
    throw new InputError(
      `${metric.name} is a ${metric.kind} metric, and this pipeline takes ${this.kinds.join(' or ')} ones. Use the pipeline of its kind.`,
    );
  }

  async evaluate(
    watermark: AutoWatermark,
    ...rest: [generation?: GenerationOptions | { generation_kwargs?: GenerationOptions }]
  ): Promise<Returns[R]> {
    checkWatermarks([watermark]);
    const { generation_kwargs } = readKeywordGroups(rest, ['generation_kwargs']);
    const generation = generationOf('generation_kwargs', [generation_kwargs]);
    const options = this.#options;
    const names = new Map(
      options.analyzers.map((analyzer) => [this.#metricOf(analyzer), analyzer.metric.name]),
    );
    const [marked_attacks, unmarked_attacks] = SIDES.map((side) =>
      (['image', 'video', 'frame'] as const).flatMap((kind) =>
        chainOf(watermark, options[`${side}_${kind}_editor_list`]),
      ),
    );
    const sources = {
      unmarked_source: options.unwatermarked_image_source,
      reference_source: options.reference_image_source,
    };
    const quality = {
      marked_attacks,
      unmarked_attacks,
      ...sources,
      repeats: options.prompt_per_image ?? 20,
    };
    const run = await runPipeline([watermark], options, {
      ...generation,
      quality,
      metrics: [...names.keys()],
      detection: { enabled: false },
    });
    const report = buildReport(run);
    const byMetric = <T>(
      valueOf: (row: GroupResult, index: number) => T | undefined,
    ): ByMetric<T> =>
      withGuideKeys(
        Object.fromEntries(
          report.quality
            .map((row, index) => [names.get(row.metric), valueOf(row, index)])
            .filter(([, value]) => value !== undefined),
        ) as ByMetric<T>,
      );
    const lists = (side: 'marked' | 'unmarked'): ByMetric<Value[]> =>
      byMetric((row, index) =>
        this.kinds.includes('group')
          ? [row[side]]
          : run.records.map((record) => record.quality[index][side]),
      );
    const prompts = run.records.map(({ prompt }) => prompt);
    const said = { reasons: byMetric(({ reason }) => reason), notes: report.notes };
    const means = byMetric(({ marked }) => marked);
    const all: Returns = {
      MEAN_SCORES: withGuideKeys({
        ...means,
        watermarked: means,
        unwatermarked: byMetric(({ unmarked }) => unmarked),
        ...said,
      }),
      SCORES: { watermarked: lists('marked'), unwatermarked: lists('unmarked'), prompts, ...said },
      FULL: {
        watermarked_quality_scores: lists('marked'),
        unwatermarked_quality_scores: lists('unmarked'),
        prompts,
        report,
      },
    };
    return all[(options.return_type ?? 'MEAN_SCORES') as R];
  }
}

abstract class ImageQualityPipeline<R extends keyof Returns> extends QualityPipeline<R> {
  constructor(...given: Given<OfImages<R>, R>) {
    super(given, OF_IMAGES);
  }
}

export class DirectImageQualityAnalysisPipeline<
  R extends keyof Returns = 'MEAN_SCORES',
> extends ImageQualityPipeline<R> {
  protected readonly kinds = ['direct'] as const;
}

export class ReferencedImageQualityAnalysisPipeline<
  R extends keyof Returns = 'MEAN_SCORES',
> extends ImageQualityPipeline<R> {
  protected readonly kinds = ['referenced', 'prompted'] as const;
}

export class ComparedImageQualityAnalysisPipeline<
  R extends keyof Returns = 'MEAN_SCORES',
> extends ImageQualityPipeline<R> {
  protected readonly kinds = ['compared'] as const;
}

export class GroupImageQualityAnalysisPipeline<
  R extends keyof Returns = 'MEAN_SCORES',
> extends ImageQualityPipeline<R> {
  protected readonly kinds = ['group'] as const;
}

export class RepeatImageQualityAnalysisPipeline<
  R extends keyof Returns = 'MEAN_SCORES',
> extends QualityPipeline<R> {
  protected readonly kinds = ['repeat'] as const;

  constructor(...given: Given<[number, ...OfImages<R>], R>) {
    super(given, ['prompt_per_image', ...OF_IMAGES]);
  }
}

export class DirectVideoQualityAnalysisPipeline<
  R extends keyof Returns = 'MEAN_SCORES',
> extends QualityPipeline<R> {
  protected readonly kinds = ['video', 'direct'] as const;

  constructor(
    ...given: Given<[Editor[], Editor[], Editor[], Editor[], Analyzer[], boolean, null, R], R>
  ) {
    super(given, [...editorLists('video', 'frame'), 'analyzers', ...LAST]);
  }
}
