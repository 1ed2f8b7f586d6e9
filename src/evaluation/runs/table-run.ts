/** A table of scores from any tool, as a run that reports and exports can be built from. */

import { InputError, quote, suggest } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import { LIMITS } from '../../core/limits.ts';
import { clamp, range } from '../../core/math/numbers.ts';
import { validate } from '../../core/settings/schema.ts';
import { VERSION } from '../../core/version.ts';
import { detectionSchema } from '../experiment/detection-settings.ts';
import {
  type CompleteExperiment,
  defaultQuality,
  type Experiment,
  EXPERIMENT_VERSION,
} from '../experiment/experiment.ts';
import { CLEAN, noWork, type SampleRecord } from './records.ts';
import type { SavedShard } from './run-file.ts';
import { WHOLE } from './run.ts';
import { CLEAN_NAMES } from './score-cells.ts';
import { openScoreTable, type ScoreTableOptions } from './score-rows.ts';
import { recordsOfTable } from './table-records.ts';

export interface TableOptions extends ScoreTableOptions {
  /** What to call the table in the report. */
  name?: string;
  /** Default: 0.01. */
  target_fpr?: number;
  /** As in an experiment's `detection`. */
  threshold?: 'fitted' | 'p_value';
  /** A lower score means marked: for all watermarks, or for those listed. */
  reverse?: boolean | readonly string[];
}

function reverseScores(
  records: SampleRecord[],
  reverse: TableOptions['reverse'],
  labels: string[],
): void {
  const reversed = reverse === true ? labels : reverse || [];
  const stray = reversed.find((label) => !labels.includes(label));
  if (stray !== undefined)
    throw new InputError(
      `the table has no watermark ${quote(stray)} to reverse. ${suggest(stray, labels)}`,
    );
  const names = new Map<string | undefined, string>();
  for (const { scores } of records) {
    for (const row of scores.filter(({ watermark }) => reversed.includes(watermark))) {
      const { score, score_name } = row.detection;
      const name = names.get(score_name) ?? `minus ${score_name}`;
      names.set(score_name, name);
      // Borrowed negatives share their detection, so it is not changed in place.
      row.detection = { ...row.detection, score: 0 - score, score_name: name };
    }
  }
}

/** A table's records with its one name for no attack, such as "clean", replaced by Tidemark's. */
export function withCleanCondition(records: SampleRecord[]): SampleRecord[] {
  const attacks = new Set(records.flatMap(({ scores }) => scores.map(({ attack }) => attack)));
  const names = [...attacks].filter((attack) => CLEAN_NAMES.test(attack));
  if (names.length !== 1 || names[0] === CLEAN) return records;
  return records.map((record) => ({
    ...record,
    scores: record.scores.map((score) =>
      score.attack === names[0] ? { ...score, attack: CLEAN } : score,
    ),
  }));
}

/** Hashing a long text whole would copy it twice. */
function hashesOfPieces(text: string, length = 2 ** 15): string[] {
  const pieces = range(Math.ceil(text.length / length));
  return pieces.map((piece) => hashOf(text.slice(piece * length, (piece + 1) * length)));
}

interface TableDesign {
  name: string;
  labels: string[];
  attacks: string[];
  samples: number;
  detection: Experiment['detection'];
}

/**
 * Stored runs and `report.json` keep a table's design in the field `experiment`, and their readers
 * expect every field of an experiment there. Those that `statedSettings` leaves out are only
 * fillers, and must never be shown: no model, method or attack stands behind the names.
 */
function describeTable({
  name,
  labels,
  attacks,
  samples,
  detection,
}: TableDesign): CompleteExperiment {
  const described: Experiment = {
    version: EXPERIMENT_VERSION,
    seed: 0,
    generation: {},
    detection,
    watermarks: labels.map((label) => ({ algorithm_name: '', label })),
    attacks: Object.fromEntries(
      attacks.filter((each) => !CLEAN_NAMES.test(each)).map((each) => [each, []]),
    ),
    metrics: [],
    quality: defaultQuality(),
    networks: {},
    model: '',
    dataset: { max_samples: samples },
    table: name,
  };
  return described as CompleteExperiment;
}

/** Reads a table with the columns `watermark`, `attack`, `sample`, `marked` and `score`. The first three may be left out. */
export function runFromScores(text: string, options: TableOptions = {}): SavedShard {
  const { name = 'scores', target_fpr, threshold, reverse } = options;
  const detection = validate(
    detectionSchema,
    { target_fpr, ...(threshold && { threshold }) },
    'detection',
  );
  const table = openScoreTable(text, options);
  const { records, labels, attacks, notes } = recordsOfTable(table);
  reverseScores(records, reverse, labels);
  const samples = clamp(table.wholeRun ?? 0, records.length, LIMITS.samples);
  const input_notes = [...table.notes, ...notes];
  const unknown = 'scores from another tool';
  return {
    identity: hashOf([hashesOfPieces(text), options]),
    shard: WHOLE,
    experiment: describeTable({ name, labels, attacks, samples, detection }),
    environment: { tidemark: VERSION, host: '', backend: '', runtime: unknown, model_identity: '' },
    samples,
    records,
    ...(input_notes.length > 0 && { input_notes }),
    work: noWork(),
  };
}
