import { writeTable } from '../../core/formats/table.ts';
import type { FileVerdict } from '../../lab/inference/file-jobs.ts';
import type { FileRow } from '../engine/file-queue.svelte.ts';

const FIELDS = [
  'is_watermarked',
  'found',
  'score',
  'score_name',
  'p_value',
  'log10_p',
  'rule',
  'bit_acc',
  'message',
  'fit',
  'warning',
  'substitute',
  'departure',
];
/** These come last, so that the other columns keep their places. */
const DECLARED = ['declared', 'generator', 'signature'];

/** A CSV table with a row for each file. A file without a verdict has the reason in `error`. */
export function verdictTable(rows: readonly FileRow<FileVerdict>[], watermark: string): string {
  return writeTable(
    ['file', 'watermark', 'width', 'height', ...FIELDS, 'error', ...DECLARED],
    rows.map(({ path, result, error }) => {
      const detection: Record<string, unknown> = { ...result?.detection };
      // What an unmarked picture reads as is arbitrary, and must not be taken for a message.
      if (!detection.is_watermarked) detection.message = undefined;
      return [
        path,
        watermark,
        result?.width,
        result?.height,
        ...FIELDS.map((name) => detection[name]),
        result ? undefined : (error ?? 'It was not checked.'),
        result?.declarations?.declared ?? undefined,
        result?.declarations?.generator?.name,
        result?.declarations?.content_credentials?.signature,
      ];
    }),
  );
}
