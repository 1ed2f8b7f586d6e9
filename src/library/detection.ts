import type { Media } from '../core/media/media.ts';
import { mapSeries } from '../core/queue.ts';
import { choice, text } from '../core/settings/schema.ts';
import { loadDataset } from '../datasets/spec.ts';
import { requestFor } from '../evaluation/report/picture-request.ts';
import { attackedPicture } from '../evaluation/report/pictures.ts';
import { CLEAN } from '../evaluation/runs/records.ts';
import type { Detection } from '../watermarks/watermark.ts';
import type { Arguments } from './arguments.ts';
import type { BaseDataset } from './datasets.ts';
import type { Editor } from './editors.ts';
import {
  chainOf,
  checkWatermarks,
  editorList,
  type PipelineOptions,
  readKeywordGroups,
  readPipelineOptions,
  runPipeline,
  specOf,
} from './pipeline.ts';
import {
  detectionOf,
  type DetectionOptions,
  generationOf,
  type GenerationOptions,
} from './settings.ts';
import type { AutoWatermark } from './watermark.ts';

export const DetectionPipelineReturnType = {
  SCORES: 'SCORES',
  IS_WATERMARKED: 'IS_WATERMARKED',
  FULL: 'FULL',
} as const;

export interface DetectionResult {
  /** Absent if the store has let the picture go. */
  generated_or_retrieved_media?: Media;
  edited_media?: Media;
  detect_result: Detection;
}

interface Returns {
  SCORES: number[];
  IS_WATERMARKED: boolean[];
  FULL: DetectionResult[];
}

export interface DetectionPipelineOptions<R extends keyof Returns> extends PipelineOptions {
  media_editor_list?: Editor[];
  /** One of the watermark's detectors. Whichever it is, a higher score means marked. */
  detector_type?: string;
  return_type?: R;
  /** Of the unwatermarked pipeline. Default: the dataset's photos if it has any. */
  media_source_mode?: 'ground_truth' | 'generated';
}

const EDITED = 'edited';

const SHAPE = {
  media_editor_list: editorList.optional(),
  detector_type: text(80, "One of the watermark's detectors.").optional(),
  return_type: choice(Object.values(DetectionPipelineReturnType), 'What to return.').optional(),
  media_source_mode: choice(['ground_truth', 'generated'], 'The unmarked media.').optional(),
};

abstract class DetectionPipeline<R extends keyof Returns> {
  protected abstract readonly marked: boolean;
  readonly #options: DetectionPipelineOptions<R>;

  constructor(given: unknown[], positions: string[]) {
    this.#options = readPipelineOptions(new.target.name, given, SHAPE, { positions });
  }

  evaluate(
    watermark: AutoWatermark,
    detection?: DetectionOptions,
    generation?: GenerationOptions,
  ): Promise<Returns[R]>;
  evaluate(
    watermark: AutoWatermark,
    named: { detection_kwargs?: DetectionOptions; generation_kwargs?: GenerationOptions },
  ): Promise<Returns[R]>;
  async evaluate(watermark: AutoWatermark, ...rest: unknown[]): Promise<Returns[R]> {
    checkWatermarks([watermark]);
    const groups = readKeywordGroups(rest, ['detection_kwargs', 'generation_kwargs']);
    const detection = detectionOf('detection_kwargs', [groups.detection_kwargs]);
    const generation = generationOf('generation_kwargs', [groups.generation_kwargs]);
    const { dataset, media_editor_list, detector_type, return_type, media_source_mode } =
      this.#options;
    const { platform, store } = watermark.config;
    const rows = await loadDataset(specOf(dataset), platform);
    const natural =
      !this.marked &&
      (media_source_mode ? media_source_mode === 'ground_truth' : Boolean(rows.reference));
    const chain = chainOf(watermark, media_editor_list);
    const attack = chain.length > 0 ? EDITED : CLEAN;
    const { records, experiment } = await runPipeline([watermark], this.#options, {
      watermarks: [{ ...watermark.spec, ...(detector_type && { detector_type }) }],
      ...generation,
      detection: { ...detection, negatives: natural ? 'natural' : 'generated' },
      attacks: { [attack]: chain },
    });
    const found = records.flatMap(({ scores }) =>
      scores
        .filter((row) => row.marked === this.marked && row.attack === attack)
        .map((row) => row.detection),
    );
    if (return_type !== 'FULL')
      return found.map((each) =>
        return_type === 'IS_WATERMARKED' ? each.is_watermarked : each.score,
      ) as Returns[R];
    const full = await mapSeries(records, async (record, index): Promise<DetectionResult> => {
      const [original, edited] = await mapSeries([CLEAN, attack], (name) => {
        const request = requestFor(record, [watermark.spec.label], Number(this.marked), name);
        const get = (key: string): Promise<Uint8Array | undefined> =>
          (natural && key === request.key && rows.reference?.(index)) || store.get(key);
        return attackedPicture(request, experiment, { get }, platform);
      });
      return {
        generated_or_retrieved_media: original,
        edited_media: edited,
        detect_result: found[index],
      };
    });
    return full as Returns[R];
  }
}

export class WatermarkedMediaDetectionPipeline<
  R extends keyof Returns = 'SCORES',
> extends DetectionPipeline<R> {
  protected readonly marked = true;

  constructor(
    ...given: Arguments<
      [BaseDataset, Editor[], boolean, string, R],
      Partial<DetectionPipelineOptions<R>>
    >
  ) {
    super(given, ['dataset', 'media_editor_list', 'show_progress', 'detector_type', 'return_type']);
  }
}

export class UnWatermarkedMediaDetectionPipeline<
  R extends keyof Returns = 'SCORES',
> extends DetectionPipeline<R> {
  protected readonly marked = false;

  constructor(
    ...given: Arguments<
      [BaseDataset, Editor[], 'ground_truth' | 'generated', boolean, string, R],
      Partial<DetectionPipelineOptions<R>>
    >
  ) {
    super(given, [
      'dataset',
      'media_editor_list',
      'media_source_mode',
      'show_progress',
      'detector_type',
      'return_type',
    ]);
  }
}
