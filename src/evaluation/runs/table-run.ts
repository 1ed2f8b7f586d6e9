/** A table of scores from any tool, as a run that reports and exports can be built from. */

import { InputError, quote, suggest } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import type { DecimalMark } from '../../core/formats/numbers.ts';
import { LIMITS } from '../../core/limits.ts';
import { validate } from '../../core/settings/schema.ts';
import { VERSION } from '../../core/version.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import {
  type CompleteExperiment,
  defaultQuality,
  detectionSchema,
  type Experiment,
  EXPERIMENT_VERSION,
} from '../experiment/experiment.ts';
import { CLEAN, noWork, type SampleRecord, type ScoreRecord } from './records.ts';
import type { SavedShard } from './run-file.ts';
import { WHOLE } from './run.ts';
import { readScoreRows } from './score-table.ts';

export interface TableOptions {
  /** What to call the table in the report. */
  name?: string;
  /** Default: 0.01. */
  target_fpr?: number;
  /** A lower score means marked: for all watermarks, or for those listed. */
  reverse?: boolean | readonly string[];
  /** Needed only where the scores leave it open, as `1,250` does. */
  decimal?: DecimalMark;
}

interface Entry {
  row: number;
  sample: string;
  record: ScoreRecord;
}

/** What tools call the condition with no attack. */
const CLEAN_NAMES = /^(none|clean|no[ _-]?attack|unattacked)$/i;

function readEntries(text: string, decimal?: DecimalMark): Entry[] {
  const rows = readScoreRows(text, decimal);
  if (rows.length === 0)
    throw new InputError('the table has no rows below its header. Add scores.');
  const isFilled = (name: string): boolean => {
    const blank = rows.find((row) => !row.cell(name));
    if (!blank || !rows.some((row) => row.cell(name))) return !blank;
    throw new InputError(`row ${blank.number}: ${name} is empty. Fill it in, or remove the row.`);
  };
  const named = isFilled('watermark');
  const paired = isFilled('sample');
  return rows.map((row) => ({
    row: row.number,
    // pandas writes whole numbers as 3.0 once a column has had a gap.
    sample: paired ? row.cell('sample').replace(/^(\d+)[.,]0$/, '$1') : `row ${row.number}`,
    record: {
      watermark: named ? row.cell('watermark') : 'Watermark',
      attack: row.cell('attack') || CLEAN,
      marked: row.marked,
      // Such a table has no p-values and no verdicts, and reports need none.
      detection: {
        score: row.score,
        score_name: row.cell('score_name') || "the table's score",
      } as Detection,
      ...(/^(1|true)$/i.test(row.cell('untouched')) && { untouched: true }),
    },
  }));
}

function reverseScores(entries: Entry[], reverse: TableOptions['reverse'], labels: string[]): void {
  const reversed = reverse === true ? labels : reverse || [];
  const stray = reversed.find((label) => !labels.includes(label));
  if (stray !== undefined)
    throw new InputError(
      `the table has no watermark ${quote(stray)} to reverse. ${suggest(stray, labels)}`,
    );
  for (const { watermark, detection } of entries.map(({ record }) => record)) {
    if (!reversed.includes(watermark)) continue;
    detection.score = 0 - detection.score;
    detection.score_name = `minus ${detection.score_name}`;
  }
}

/** Checks each watermark under each attack. One with no negatives of its own gets copies of the clean ones. */
function borrowedNegatives(entries: Entry[]): Entry[] {
  const groups = new Map<string, Record<'marked' | 'unmarked', Map<string, Entry>>>();
  for (const entry of entries) {
    const { watermark, attack, marked } = entry.record;
    const name = JSON.stringify([watermark, attack]);
    const group = groups.get(name) ?? { marked: new Map(), unmarked: new Map() };
    const side = group[marked ? 'marked' : 'unmarked'];
    const earlier = side.get(entry.sample);
    if (earlier)
      throw new InputError(
        `rows ${earlier.row} and ${entry.row} have the same watermark, attack, sample and marked. Give each picture its own sample, or remove one row.`,
      );
    side.set(entry.sample, entry);
    groups.set(name, group);
  }
  const all = [...groups].map(([name, sides]) => ({
    names: JSON.parse(name) as string[],
    ...sides,
  }));
  return all.flatMap(({ names: [watermark, attack], marked, unmarked }) => {
    const subject = `${quote(watermark)} under ${quote(attack)}`;
    // Clean negatives may stand alone, to serve the watermark's attacks.
    const hasMarked = all.some((other) => other.names[0] === watermark && other.marked.size > 0);
    if (marked.size === 0 && !(CLEAN_NAMES.test(attack) && hasMarked))
      throw new InputError(`${subject} has no marked rows. Add them, or remove its unmarked ones.`);
    if (unmarked.size > 0) return [];
    const clean = all.find(({ names }) => names[0] === watermark && CLEAN_NAMES.test(names[1]));
    if (!clean?.unmarked.size)
      throw new InputError(
        `${subject} has no unmarked rows. Add some, or add them under the attack "none".`,
      );
    return [...clean.unmarked.values()].map((entry) => ({
      ...entry,
      record: { ...entry.record, attack, untouched: true as const },
    }));
  });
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

function recordsOf(entries: Entry[]): SampleRecord[] {
  const records = new Map<string, SampleRecord>();
  for (const { sample, record } of entries) {
    const blank = {
      sample: records.size,
      prompt: '',
      file: sample,
      pictures: [],
      scores: [],
      quality: [],
    };
    if (!records.has(sample)) records.set(sample, blank);
    records.get(sample)?.scores.push(record);
  }
  return [...records.values()];
}

function checkCount(count: number, limit: number, what: string): void {
  if (count > limit)
    throw new InputError(`the table has ${count} ${what}, past the limit of ${limit}. Split it.`);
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
  const { name = 'scores', target_fpr, reverse } = options;
  const detection = validate(detectionSchema, { target_fpr }, 'detection');
  const entries = readEntries(text, options.decimal);
  const labels = [...new Set(entries.map(({ record }) => record.watermark))];
  const attacks = [...new Set(entries.map(({ record }) => record.attack))];
  checkCount(labels.length, LIMITS.watermarks, 'watermarks');
  checkCount(attacks.length - 1, LIMITS.conditions, 'attacks');
  reverseScores(entries, reverse, labels);
  const records = recordsOf(entries.concat(borrowedNegatives(entries)));
  checkCount(records.length, LIMITS.samples, 'samples');
  const unknown = 'scores from another tool';
  return {
    identity: hashOf([text, options]),
    shard: WHOLE,
    experiment: describeTable({ name, labels, attacks, samples: records.length, detection }),
    environment: { tidemark: VERSION, host: '', backend: '', runtime: unknown, model_identity: '' },
    samples: records.length,
    records,
    work: noWork(),
  };
}
