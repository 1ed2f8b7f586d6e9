import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { writeTable } from '../../../src/core/formats/table.ts';
import { decodeText } from '../../../src/core/formats/text.ts';
import { describePrompts } from '../../../src/datasets/dataset.ts';
import { readRows } from '../../../src/datasets/files.ts';
import { readScoreFile, readScores } from '../../../src/evaluation/runs/score-table.ts';
import { blobFile } from '../../../src/lab/files.ts';
import { fixture, savedFiles } from '../../support/fixtures.ts';

describe('score tables', () => {
  test.each([
    'marked,score\n1,1500.25\n0,-0.5\n',
    '\uFEFFScore ; MARKED\r\n1500,25;TRUE\r\n\r\n-0,5;FALSE\r\n;\r\n',
    'Results of May\n\nid\tmarked\tscore\na\tyes\t1,500.25\nb\tno\t−0.5',
    'sep=;\nmarked;score\n1;1.500,25\n0;-5,0E-1',
    'marked,score\n1.0,"1500,25"\n0.0,"-0,5"',
    '```csv\nmarked,score\n1,１５００.２５\n0,(0.5)\n```\n',
    'marked,score\n1,1500.25\n0,0.5-\n',
    // R's write.table, with its default separator and with tabs, and its write.csv2.
    '"marked" "score"\n"1" TRUE 1500.25\n"2" FALSE -0.5\n',
    '"marked"\t"score"\n"1"\t1\t1500.25\n"2"\t0\t-0.5\n',
    '"";"marked";"score"\n"1";TRUE;1500,25\n"2";FALSE;-0,5\n',
  ])('%j reads like a clean one', (text) => {
    expect(readScores(decodeText(Buffer.from(text)))).toMatchObject({
      marked: [1500.25],
      unmarked: [-0.5],
    });
  });

  test.each(savedFiles('score_files'))('%s reads as it was written', async (name, bytes) =>
    expect(readScores((await readScoreFile(bytes, name)).text)).toMatchObject({
      marked: [1250.5, 3],
      unmarked: [-0.25, 0.125],
    }),
  );

  test.each([
    ['a,b\n1,2', /"marked" and a "score"/],
    ['marked,score\n1,', /row 2: score is ""/],
    ['marked,score\n1,NaN', /row 2: score is "NaN"/],
    ['marked,score\n2,1', /row 2: marked is "2"/],
    ['marked,score\n1,0,5', /row 2 has more cells/],
    ['marked;score\n1;0,5\n0;0.25', /mix decimal commas/],
    ['marked,score,score\n1,2,3', /two columns are headed "score"/],
  ])('%j is refused', (text, message) => expect(() => readScores(text)).toThrow(message));

  test('1,250 is ambiguous until the decimal mark is given', () => {
    const text = 'marked,score\n1,"1,250"\n0,300\n';
    expect(() => readScores(text)).toThrow(/row 2: the score "1,250" is ambiguous/);
    expect(readScores(text, 'point').marked).toEqual([1250]);
    expect(readScores(text, 'comma').marked).toEqual([1.25]);
  });
});

describe('prompt files', () => {
  const rowsOf = (content, name, options) =>
    readRows(blobFile(new Blob([content])), name, 99, options);
  const promptsOf = async (...given) => (await rowsOf(...given)).prompts;
  const prompts = ['a café, at night', 'the “sea”'];

  test.each([
    ['a.txt', `${prompts.join('\r\n\r\n')}\r\n`],
    ['a.txt', Buffer.from(`\uFEFF${prompts.join('\n')}`, 'utf16le')],
    ['a.txt', Buffer.from('a caf\xe9, at night\nthe \x93sea\x94', 'latin1')],
    ['a.CSV', `id;Prompt\n1;${prompts[0]}\n2;${prompts[1]}`],
    ['a.csv', `prompt\n${prompts.join('\n')}`],
    ['a.json', JSON.stringify({ prompts })],
    ['a.jsonl', prompts.map((caption) => JSON.stringify({ caption })).join('\n')],
    [
      'a.jsonl',
      JSON.stringify(
        prompts.map((prompt) => ({ prompt })),
        null,
        1,
      ),
    ],
    ['a.yaml', `# Mine\nprompts:\n  - ${prompts.join('\n  - ')}\n`],
  ])('%s, case %#', async (name, content) =>
    expect(await promptsOf(content, name)).toEqual(prompts),
  );

  test.each(savedFiles('prompt_files'))('%s gives the prompts alone', async (name, bytes) =>
    expect(await promptsOf(bytes, name)).toEqual(fixture('saved-files').prompts),
  );

  test('in a tab-separated file, a quote may be text', async () => {
    const given = ['"EXIT" on a sign', 'a 12" record', '"a door', 'a wall"s shadow'];
    const text = `id\tprompt\n${given.map((prompt, row) => `${row}\t${prompt}\n`).join('')}`;
    expect(await promptsOf(text, 'a.tsv')).toEqual(given);
  });

  test('any prompts come back from a table that holds them', () => {
    const prompt = fc.stringMatching(/^[a-z][a-z ,;|\t"'\n#]{0,20}[a-z"]$/);
    return fc.assert(
      fc.asyncProperty(fc.array(prompt, { minLength: 1 }), async (given) => {
        const text = writeTable(['id', 'prompt'], [...given.entries()]);
        expect(await promptsOf(text, 'a.csv')).toEqual(given);
      }),
      { seed: 1 },
    );
  });

  test('the column and every guess are told, and can be set', async () => {
    const file = Buffer.from('Mine\n\nid,caption,idea\n1,caf\xe9,tea\n2,,milk\n', 'latin1');
    expect(describePrompts(await rowsOf(file, 'a.csv'))).toEqual([
      'The prompts come from the column "caption", headed in row 3. They begin: "café".',
      expect.stringMatching(/read as Windows-1252: line 4/),
      '1 row without a prompt was left out.',
    ]);
    expect(await promptsOf(file, 'a.csv', { column: 'Idea' })).toEqual(['tea', 'milk']);
    const polish = Buffer.from('\xa3\xf3d\x9f at night', 'latin1');
    await expect(rowsOf(polish, 'a.txt')).rejects.toThrow(/line 1 is in another encoding/);
    expect(await promptsOf(polish, 'a.txt', { encoding: 'windows-1250' })).toEqual([
      'Łódź at night',
    ]);
  });

  test.each([
    [' \n', /no prompts/],
    [Uint8Array.of(0, 0, 0, 1), /not a text file/],
    [Uint8Array.of(80, 75, 3, 4, 0, 0), /ZIP/],
    ['{\\rtf1 a forest}', /Rich Text/],
    ['{"prompt": "a"}\n{"prompt": "b",}', /^line 2, column 16/],
    ['<!DOCTYPE html>', /web page/],
    ['1\ta forest\n2\ta lake', /every line has tabs/],
  ])('%j is refused by name', (content, message) =>
    expect(rowsOf(content, 'a.txt')).rejects.toThrow(message),
  );
});

test('text in another code page, or in two encodings, is refused and not misread', () => {
  const read = (...parts) => decodeText(Buffer.concat(parts.map((part) => Buffer.from(part))));
  expect(read('caf', [0xe9], ' ', [0x93, 0xc9], 't', [0xe9, 0x85, 0x94])).toBe('café “Été…”');
  expect(() => read('prompt\n', [0xeb, 0xe5, 0xf1, 0xe0])).toThrow(/line 2 is in another encoding/);
  expect(() => read('café, caf', [0xe9])).toThrow(/mixes two/);
});
