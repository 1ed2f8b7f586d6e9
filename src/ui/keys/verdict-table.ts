import { writeTable } from '../../core/formats/table.ts';
import type { FileReading, FileVerdict } from '../../lab/inference/file-jobs.ts';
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
  'soft_bit_acc',
  'looked_for',
  'other_message',
  'undone',
  'trials',
];
/** These come last, so that the other columns keep their places. */
const DECLARED = ['declared', 'generator', 'signature'];

/** These follow, in a table that has any of them. */
const TRUSTMARK_FIELDS = [
  'trustmark',
  'variant',
  'schema',
  'payload',
  'errors_corrected',
  'also_found',
  'weights_used',
  'caveat',
];

const READING_FIELDS = [
  'message',
  'unverified_message',
  'bits',
  'confidence',
  'p_value',
  'rule',
  'undone',
  'trials',
  'warning',
];

function fieldsOf(result?: FileVerdict | FileReading): Record<string, unknown> {
  if (result && 'reading' in result)
    return { ...result.reading, confidence: result.reading.confidence?.join(' ') };
  const detection: Record<string, unknown> = { ...result?.detection };
  // What an unmarked picture reads as is arbitrary, and must not be taken for a message.
  return detection.is_watermarked ? detection : { ...detection, message: undefined };
}

/** A CSV table with a row for each file. A file without a verdict has the reason in `error`. */
export function verdictTable(
  rows: readonly FileRow<FileVerdict | FileReading>[],
  watermark: string,
): string {
  const names = rows.some(({ result }) => result && 'reading' in result) ? READING_FIELDS : FIELDS;
  const added = TRUSTMARK_FIELDS.filter((name) =>
    rows.some(({ result }) => name in fieldsOf(result)),
  );
  return writeTable(
    ['file', 'watermark', 'width', 'height', ...names, 'error', ...DECLARED, ...added],
    rows.map(({ path, result, error }) => {
      const fields = fieldsOf(result);
      const declarations = result && 'detection' in result ? result.declarations : undefined;
      return [
        path,
        watermark,
        result?.width,
        result?.height,
        ...names.map((name) => fields[name]),
        result ? undefined : (error ?? 'It was not checked.'),
        declarations?.declared ?? undefined,
        declarations?.generator?.name,
        declarations?.content_credentials?.signature,
        ...added.map((name) => fields[name]),
      ];
    }),
  );
}
