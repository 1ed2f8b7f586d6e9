/** Gathers the rows of a table of scores into one record for each sample. */

import { InputError, quote } from '../../core/errors.ts';
import { formatList } from '../../core/formats/display.ts';
import { LIMITS } from '../../core/limits.ts';
import { CLEAN, type SampleRecord, type ScoreRecord } from './records.ts';
import { CLEAN_NAMES } from './score-cells.ts';
import type { ScoreRow, ScoreTable } from './score-rows.ts';

/** One watermark under one attack. It counts the rows of each side. */
interface Group {
  watermark: string;
  attack: string;
  marked: number;
  unmarked: number;
}

/** Where a record stands in the table. */
interface Origin {
  seed: string;
  /** The row of each of its scores. */
  rows: number[];
}

export interface TableRecords {
  records: SampleRecord[];
  labels: string[];
  attacks: string[];
  notes: string[];
}

function checkCount(count: number, limit: number, what: string): void {
  if (count > limit)
    throw new InputError(`the table has more ${what} than the limit of ${limit}. Split it.`);
}

/** A column must be filled in every row or in none. */
function blankCheck(name: 'watermark' | 'sample'): (row: ScoreRow) => void {
  let blankRow: number | undefined;
  let isUsed = false;
  return (row) => {
    if (row[name]) isUsed = true;
    else blankRow ??= row.number;
    if (isUsed && blankRow !== undefined)
      throw new InputError(`row ${blankRow}: ${name} is empty. Fill it in, or remove the row.`);
  };
}

function repeatedRowError(earlier: number, row: number, ignored: string[]): InputError {
  const columns = formatList(ignored.map(quote));
  const remedy =
    ignored.length > 0
      ? `If a column tells them apart, choose it too (--column in a terminal): ${columns} went unused.`
      : 'Give each picture its own sample, add a column "seed" for repeats, or remove one row.';
  return new InputError(
    `rows ${earlier} and ${row} have the same watermark, attack, sample and marked. ${remedy}`,
  );
}

function checkRowsDiffer({ scores }: SampleRecord, { rows }: Origin, ignored: string[]): void {
  const seen = new Map<string, number>();
  for (const [index, { watermark, attack, marked }] of scores.entries()) {
    const key = JSON.stringify([watermark, attack, marked]);
    const earlier = seen.get(key);
    if (earlier !== undefined) throw repeatedRowError(earlier, rows[index], ignored);
    seen.set(key, rows[index]);
  }
}

/** The first other name that differs from this one only in capitals. */
function caseTwin(name: string, names: readonly string[]): string | undefined {
  return names.find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
}

function caseNotes(names: string[], what: string): string[] {
  return names.flatMap((name, index) => {
    const twin = caseTwin(name, names.slice(0, index));
    return twin === undefined
      ? []
      : `${quote(twin)} and ${quote(name)} differ only in upper and lower case, and count as two ${what}.`;
  });
}

/** Checks each group. One with no negatives of its own gets copies of the clean ones. */
function borrowNegatives(
  groups: Group[],
  { records, labels, attacks }: Omit<TableRecords, 'notes'>,
): void {
  for (const { watermark, attack, marked, unmarked } of groups) {
    const refuse = (side: string, remedy: string): InputError => {
      const [name, twin] = caseTwin(watermark, labels)
        ? [watermark, caseTwin(watermark, labels)]
        : [attack, caseTwin(attack, attacks)];
      const spelling = `${quote(name)} and ${quote(twin)} differ only in upper and lower case. Spell them alike if they are one.`;
      return new InputError(
        `${quote(watermark)} under ${quote(attack)} has no ${side} rows. ${twin ? spelling : remedy}`,
      );
    };
    const own = groups.filter((other) => other.watermark === watermark);
    // Clean negatives may stand alone, to serve the watermark's attacks.
    const servesOthers = CLEAN_NAMES.test(attack) && own.some((other) => other.marked > 0);
    if (marked === 0 && !servesOthers)
      throw refuse('marked', 'Add them, or remove its unmarked ones.');
    if (unmarked > 0) continue;
    const clean = own.find((other) => CLEAN_NAMES.test(other.attack));
    if (!clean?.unmarked)
      throw refuse('unmarked', 'Add some, or add them under the attack "none".');
    const isLent = (score: ScoreRecord): boolean =>
      !score.marked && score.watermark === watermark && score.attack === clean.attack;
    for (const { scores } of records) {
      const lent = scores.find(isLent);
      if (lent) scores.push({ ...lent, attack, untouched: true });
    }
  }
}

/** A seed that only names how each picture was drawn makes no repeat. */
function markRepeats(origins: Map<SampleRecord, Origin>): string[] {
  const samples = new Map<string | undefined, number>();
  for (const { file } of origins.keys()) if (!samples.has(file)) samples.set(file, samples.size);
  if (samples.size === origins.size) {
    const seeds = new Set([...origins.values()].map(({ seed }) => seed));
    return seeds.size > 1
      ? ['No sample of the table comes under several seeds, so each counts as another picture.']
      : [];
  }
  for (const [record, { rows, seed }] of origins) {
    if (!/^-?\d+$/.test(seed) || !Number.isSafeInteger(Number(seed)))
      throw new InputError(`row ${rows[0]}: seed is ${quote(seed)}. Write a whole number.`);
    record.repeat = { seed: Number(seed), sample: samples.get(record.file) as number };
  }
  return [];
}

export function recordsOfTable(table: ScoreTable): TableRecords {
  const records = new Map<string, SampleRecord>();
  const origins = new Map<SampleRecord, Origin>();
  const groups = new Map<string, Map<string, Group>>();
  const attackNames = new Set<string>();
  const checks = [blankCheck('watermark'), blankCheck('sample')];

  function recordOf({ number, sample, seed }: ScoreRow): SampleRecord {
    const file = sample || `row ${number}`;
    const key = seed ? `${seed}\n${file}` : file;
    const known = records.get(key);
    if (known) return known;
    const record = {
      sample: records.size,
      prompt: '',
      file,
      pictures: [],
      scores: [],
      quality: [],
    };
    records.set(key, record);
    origins.set(record, { seed, rows: [] });
    checkCount(records.size, LIMITS.samples, sample ? 'samples' : 'rows without a sample');
    return record;
  }

  function groupOf(watermark: string, attack: string): Group {
    const known = groups.get(watermark)?.get(attack);
    if (known) return known;
    const group = { watermark, attack, marked: 0, unmarked: 0 };
    groups.set(watermark, (groups.get(watermark) ?? new Map<string, Group>()).set(attack, group));
    checkCount(groups.size, LIMITS.watermarks, 'watermarks');
    checkCount(attackNames.add(attack).size - 1, LIMITS.conditions, 'attacks');
    return group;
  }

  table.forEachRow((row) => {
    for (const check of checks) check(row);
    const { number, marked, detection } = row;
    const group = groupOf(row.watermark || 'Watermark', row.attack || CLEAN);
    const { watermark, attack } = group;
    const record = recordOf(row);
    group[marked ? 'marked' : 'unmarked']++;
    origins.get(record)?.rows.push(number);
    const score: ScoreRecord = { watermark, attack, marked, detection };
    if (row.untouched) score.untouched = true;
    record.scores.push(score);
  });
  if (records.size === 0)
    throw new InputError('the table has no rows below its header. Add scores.');

  for (const [record, origin] of origins) checkRowsDiffer(record, origin, table.ignored);
  const labels = [...groups.keys()];
  const attacks = [...attackNames];
  const allGroups = [...groups.values()].flatMap((each) => [...each.values()]);
  const gathered = { records: [...records.values()], labels, attacks };
  borrowNegatives(allGroups, gathered);
  const notes = [
    ...caseNotes(labels, 'watermarks'),
    ...caseNotes(attacks, 'attacks'),
    ...markRepeats(origins),
  ];
  return { ...gathered, notes };
}
