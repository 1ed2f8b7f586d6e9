import { describe, expect, test } from 'vitest';
import { paperFiles } from '../../../src/evaluation/report/paper.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { readShard, writeShard } from '../../../src/evaluation/runs/run-file.ts';
import { headerOf } from '../../../src/evaluation/runs/score-columns.ts';
import { readScores, writeScores } from '../../../src/evaluation/runs/score-table.ts';
import { runFromScores } from '../../../src/evaluation/runs/table-run.ts';

const lines = (...rows) => rows.join('\n');
const reportOf = (text, options) =>
  buildReport(readShard(writeShard(runFromScores(text, { target_fpr: 0.25, ...options }))));
const aucsOf = ({ results }) => results.map((each) => [each.watermark, each.attack, each.auc]);

describe('columns', () => {
  const edits = lines(
    'tool,edit,level,truth,z',
    ...['A,none,0,1,9', 'A,none,0,0,0', 'A,blur,1,1,5', 'A,blur,1,0,0'],
    ...['A,blur,2,1,-1', 'A,blur,2,0,0'],
  );
  const required = { marked: 'truth', score: 'Z' };

  test('are found under their usual other names', () => {
    const report = reportOf(
      lines(
        'Method,distortion,label,score',
        'A,none,1,9',
        'A,none,0,0',
        'A,crop,1,-1',
        'B,none,1,0',
        'B,none,0,0',
      ),
    );
    expect(aucsOf(report)).toEqual([
      ['A', 'none', 1],
      ['A', 'crop', 0],
      ['B', 'none', 0.5],
    ]);
    expect(report.notes).toContain(
      'The table was read with "method" as "watermark", "distortion" as "attack" and "label" as "marked".',
    );
  });

  test('that are ignored are named, and so are the groups that they pool', () => {
    const expected = [
      `The table's columns "tool", "edit" and "level" were ignored.`,
      'Rows that differ in the column "edit", such as "none" and "blur", are pooled into one rate.',
    ];
    const { notes } = reportOf(edits, { columns: required });
    expect(notes).toEqual(expect.arrayContaining(expected));
    expect(notes.join()).not.toContain('column "tool"');
    expect(readScores(edits, undefined, required).notes).toEqual(expect.arrayContaining(expected));
  });

  test('can be chosen, joined and left out', () => {
    const columns = { ...required, watermark: 'tool', attack: ['edit', 'level'] };
    const report = reportOf(edits, { columns });
    expect(aucsOf(report)).toEqual([
      ['A', 'none', 1],
      ['A', 'blur[level=1]', 1],
      ['A', 'blur[level=2]', 0],
    ]);
    expect(report.results[0].score_name).toBe('z');
    const text = lines('method,marked,score', 'A,1,1', 'B,0,0');
    expect(aucsOf(reportOf(text, { columns: { watermark: [] } }))).toEqual([
      ['Watermark', 'none', 1],
    ]);
  });

  test('that are missing or misspelt are refused with a remedy', () => {
    expect(() => runFromScores(edits)).toThrow(/--column score=NAME/);
    expect(() => runFromScores(edits, { columns: { score: 'zz' } })).toThrow(
      /no column "zz". Did you mean "z"/,
    );
    expect(headerOf(`My scores\n\n${edits}`)).toEqual(['tool', 'edit', 'level', 'truth', 'z']);
  });

  test('of p-values and bit accuracy reach the detections, unless they cannot be such', () => {
    const header = 'marked;score;p_value;log10_p;bit_acc';
    const { records } = runFromScores(lines(header, '1;2,5;1e-9;-9;1,000', '0;0;0,5;;0,5'));
    expect(records.map(({ scores }) => scores[0].detection)).toEqual([
      { score: 2.5, score_name: "the table's score", p_value: 1e-9, log10_p: -9, bit_acc: 1 },
      { score: 0, score_name: "the table's score", p_value: 0.5, bit_acc: 0.5 },
    ]);
    const percent = runFromScores(lines('marked,score,bit_acc', '0,0,1', '1,2,98'));
    expect(percent.records[0].scores[0].detection.bit_acc).toBeUndefined();
    expect(percent.input_notes.join()).toMatch(/"bit_acc" was ignored.*Row 3 has the bit_acc "98"/);
  });
});

describe('cells', () => {
  test.each(['tensor(7.25)', `"tensor([7.2500], device='cuda:0')"`, 'np.float32(7.25)'])(
    '%s is a number',
    (cell) =>
      expect(readScores(lines('marked,score', `tensor(1),${cell}`, '0,tensor(-1.)'))).toMatchObject(
        {
          marked: [7.25],
          unmarked: [-1],
          notes: [expect.stringContaining('read as numbers')],
        },
      ),
  );

  test.each(['Total,,,7', 'mean,,0.5,3.5', ',,2,7', 'Total,,1,7'])(
    'a last row %s is left out',
    (last) => {
      const rows = ['watermark,sample,marked,score', 'A,0,1,7', 'A,0,0,0'];
      expect(readScores(lines(...rows, last))).toMatchObject({
        marked: [7],
        unmarked: [0],
        notes: ["The table's totals, from row 4 on, were left out."],
      });
      expect(() => readScores(lines(...rows, last, 'A,1,1,7'))).toThrow(/row 4 is not the score/);
    },
  );

  test('an attack that is called "average" is no total', () =>
    expect(readScores(lines('attack,marked,score', 'average,0,0', 'average,1,7')).marked).toEqual([
      7,
    ]));

  test('names that differ only in case are pointed out', () => {
    const rows = ['watermark,marked,score', 'Ours,1,7', 'Ours,0,0', 'OURS,1,6'];
    expect(() => runFromScores(lines(...rows))).toThrow(
      /"OURS" and "Ours" differ only in upper and lower case/,
    );
    expect(reportOf(lines(...rows, 'OURS,0,0')).notes.join()).toContain('count as two watermarks');
  });

  test('borrowed negatives are reversed once', () => {
    const text = lines('attack,marked,score', 'none,1,1', 'none,0,5', 'blur,1,2');
    expect(
      reportOf(text, { reverse: true }).results.map((each) => each.mean_unmarked_score),
    ).toEqual([-5, -5]);
  });
});

describe('seeds', () => {
  const rows = ['a,7,1,5', 'a,7,0,0', 'b,7,1,6', 'a,9,1,4', 'b,9,0,1'];

  test('give a record for each sample under each', () => {
    const { records } = readShard(
      writeShard(runFromScores(lines('sample,seed,marked,score', ...rows))),
    );
    expect(records.map(({ sample, repeat, scores }) => [sample, repeat, scores.length])).toEqual([
      [0, { seed: 7, sample: 0 }, 2],
      [1, { seed: 7, sample: 1 }, 1],
      [2, { seed: 9, sample: 0 }, 1],
      [3, { seed: 9, sample: 1 }, 1],
    ]);
  });

  test('are no repeats if each picture has its own', () => {
    const { records } = runFromScores(lines('sample,seed,marked,score', 'a,1,1,5', 'b,2,0,0'));
    expect(records.map(({ repeat }) => repeat)).toEqual([undefined, undefined]);
  });

  test('under another name are never taken for more pictures without a word', () => {
    const text = lines('sample,trial,marked,score', ...rows);
    expect(() => runFromScores(text)).toThrow(/rows 2 and 5 have the same.*"trial" went unused/);
    expect(readScores(text).notes.join()).toMatch(/such as "a", have several rows/);
    expect(runFromScores(text, { columns: { seed: 'trial' } }).records).toHaveLength(4);
  });
});

test("a shard's scores stay a partial run until the others are joined to them", () => {
  const { records } = runFromScores(
    lines('sample,marked,score', '0,1,5', '0,0,0', '1,1,6', '1,0,1'),
  );
  const [first, second] = records.map((record) => writeScores([record], '1 of 2 samples'));
  const files = paperFiles(readShard(writeShard(runFromScores(first))));
  const silent = Object.keys(files).filter((path) => !files[path].includes('1 of 2 samples'));
  expect(silent).toEqual([]);
  expect(readScores(first).notes.join()).toContain('1 of 2 samples');
  expect(reportOf(first + second).partial).toBeUndefined();
});
