import { describe, expect, test } from 'vitest';
import { decodeText } from '../../src/core/formats/text.ts';
import { readPrompts } from '../../src/datasets/prompt-file.ts';
import { readScores } from '../../src/evaluation/runs/score-table.ts';
import { nodeCodecs } from '../../src/platform/node/codecs.ts';
import { fixture } from '../support/fixtures.ts';
import { largestGap, pattern } from '../support/pattern.ts';

describe('score tables', () => {
  test.each([
    'marked,score\n1,1500.25\n0,-0.5\n',
    '\uFEFFScore ; MARKED\r\n1500,25;TRUE\r\n\r\n-0,5;FALSE\r\n;\r\n',
    'Results of May\n\nid\tmarked\tscore\na\tyes\t1,500.25\nb\tno\t−0.5',
    'sep=;\nmarked;score\n1;1.500,25\n0;-5,0E-1',
    'marked,score\n1.0,"1500,25"\n0.0,"-0,5"',
  ])('%j reads like a clean one', (text) => {
    expect(readScores(decodeText(Buffer.from(text)))).toMatchObject({
      marked: [1500.25],
      unmarked: [-0.5],
    });
  });

  test.each([
    ['a,b\n1,2', /"marked" and a "score"/],
    ['marked,score\n1,', /row 2: score is ""/],
    ['marked,score\n1,NaN', /row 2: score is "NaN"/],
    ['marked,score\n2,1', /row 2: marked is "2"/],
    ['marked,score\n1,0,5', /row 2 has more cells/],
    ['marked;score\n1;0,5\n0;0.25', /mix decimal commas/],
  ])('%j is refused', (text, message) => expect(() => readScores(text)).toThrow(message));
});

describe('prompt files', () => {
  const prompts = ['a café, at night', 'the “sea”'];
  test.each([
    ['a.txt', Buffer.from(`${prompts.join('\r\n\r\n')}\r\n`)],
    ['a.txt', Buffer.from(`\uFEFF${prompts.join('\n')}`, 'utf16le')],
    ['a.txt', Buffer.from('a caf\xe9, at night\nthe \x93sea\x94', 'latin1')],
    ['a.CSV', Buffer.from(`id;Prompt\n1;${prompts[0]}\n2;${prompts[1]}`)],
    ['a.csv', Buffer.from(`prompt\n${prompts.join('\n')}`)],
    ['a.json', Buffer.from(JSON.stringify({ prompts }))],
    ['a.jsonl', Buffer.from(prompts.map((caption) => JSON.stringify({ caption })).join('\n'))],
  ])('%s, case %#', (name, bytes) => expect(readPrompts(bytes, name)).toEqual(prompts));

  test('an empty or binary file is refused', () => {
    expect(() => readPrompts(Buffer.from(' \n'), 'a.txt')).toThrow(/no prompts/);
    expect(() => readPrompts(Uint8Array.of(80, 75, 3, 4, 0, 0), 'a.txt')).toThrow(
      /not a text file/,
    );
  });
});

describe('images', () => {
  test.each(Object.entries(fixture('images').files))(
    '%s reads as in Pillow',
    async (_, { file, width, pixels }) => {
      const image = await nodeCodecs.decode(Buffer.from(file, 'base64'));
      expect(image.width).toBe(width);
      expect(largestGap(image.data, Buffer.from(pixels, 'base64'))).toBeLessThanOrEqual(1);
    },
  );

  test('files that cannot be read say why', async () => {
    const [png, jpeg] = [
      await nodeCodecs.encodePng(pattern(200, 200)),
      await nodeCodecs.encodeJpeg(pattern(200, 200), 90),
    ];
    for (const whole of [png, jpeg])
      await expect(nodeCodecs.decode(whole.subarray(0, whole.length >> 1))).rejects.toThrow(
        /cut short/,
      );
    await expect(nodeCodecs.decode(Buffer.from('\0\0\0\x18ftypheic\0\0\0\0'))).rejects.toThrow(
      /HEIC/,
    );
    await expect(nodeCodecs.decode(Buffer.from('hello'))).rejects.toThrow(/not an image/);
    await expect(nodeCodecs.decode(await nodeCodecs.encodePng(pattern(17000, 1)))).rejects.toThrow(
      /past the limit/,
    );
  });
});

test('text in another code page, or in two encodings, is refused and not misread', () => {
  const read = (...parts) => decodeText(Buffer.concat(parts.map((part) => Buffer.from(part))));
  expect(read('caf', [0xe9], ' ', [0x93, 0xc9], 't', [0xe9, 0x85, 0x94])).toBe('café “Été…”');
  expect(() => read('prompt\n', [0xeb, 0xe5, 0xf1, 0xe0])).toThrow(/line 2 is in another encoding/);
  expect(() => read('café, caf', [0xe9])).toThrow(/mixes two/);
});
