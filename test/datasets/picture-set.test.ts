import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listPictures } from '../../src/datasets/picture-folder.ts';
import { pairByName } from '../../src/datasets/picture-pairs.ts';
import { loadPictureSet } from '../../src/datasets/picture-set.ts';
import { folderFiles } from '../../src/platform/node/files.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const root = temporaryFolder();
const platform = { folder: async (path) => folderFiles(join(root, path)) };
const load = (unmarked, marked = {}, count = 99) =>
  loadPictureSet({ unmarked, marked }, count, platform);
const namesOf = ({ pairs }) => pairs.map(({ unmarked }) => unmarked.name);

function put(path, content = path) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), content);
}

test('links give each file once, and those that repeat one are named', async () => {
  for (const path of ['links/b.png', 'links/sub/c.png', 'links/.store/1', 'far/d.png']) put(path);
  const links = {
    again: '.',
    up: '..',
    'a.png': 'b.png',
    alias: 'sub',
    'annexed.png': '.store/1',
    far: '../far',
    far2: '../far',
    'sub/back': '..',
    'self.png': 'self.png',
  };
  for (const [link, target] of Object.entries(links))
    symlinkSync(target, join(root, 'links', link));
  const { files, skipped } = await listPictures(await platform.folder('links'));
  expect([...files.keys()]).toEqual(['annexed.png', 'b.png', 'far/d.png', 'sub/c.png']);
  expect(skipped.map(({ file }) => file).sort()).toEqual([
    'a.png',
    'again',
    'alias',
    'far2',
    'self.png',
    'sub/back',
    'up',
  ]);
  expect(skipped[0].reason).toBe('it is a link that leads to b.png, which counts once.');
});

describe('identical files', () => {
  test('are one sample, and leave room for others', async () => {
    for (const name of ['a', 'b', 'c']) put(`copies/${name}.png`, 'same');
    put('copies/d.png');
    const set = await load('copies', {}, 2);
    expect(namesOf(set)).toEqual(['a.png', 'd.png']);
    expect(set.skipped[1]).toEqual({
      file: 'copies/c.png',
      reason: 'it is identical to copies/a.png.',
    });
    expect(set.notes).toEqual([
      expect.stringMatching(/copies.b.png and copies.a.png.*2 copies were left out/),
    ]);
  });

  test('among the marked ones count once, and one that was never marked stays and is named', async () => {
    for (const name of ['a', 'b', 'c']) put(`plain/${name}.png`);
    for (const name of ['a', 'b']) put(`service/${name}.png`, 'an error picture');
    put('service/c.png', 'plain/c.png');
    const set = await load('plain', { W: 'service' });
    expect(namesOf(set)).toEqual(['a.png', 'c.png']);
    expect(set.notes[1]).toMatch(
      /^1 of the 2 marked files of W is identical.*service.c.png and plain.c.png/,
    );
  });

  test('are named when one folder is both marked and unmarked', async () => {
    put('both/a.png');
    expect((await load('both', { W: 'both' })).notes.join()).toMatch(
      /Every marked file of W.*given as both/,
    );
  });
});

test("Tidemark's outputs are no samples, but a user's files beside them are", async () => {
  const own = [
    ...['methods.txt', 'tables/a.tex', 'charts/roc.svg', 'charts/roc.png'],
    ...['x/manifest.csv', `x/pictures/W/${'a'.repeat(20)}.png`],
    ...['zip/samples.jsonl', `zip/pictures/${'a'.repeat(64)}.png`],
  ];
  const users = ['a.png', 'charts/mine.png', 'other/charts/b.png', 'x/pictures/W/c.png'];
  for (const path of [...own, ...users, 'other/charts/b.svg']) put(`mixed/${path}`);
  const set = await load('mixed');
  expect(namesOf(set)).toEqual(users);
  expect(set.skipped).toContainEqual({
    file: 'mixed/charts',
    reason: expect.stringContaining('own output'),
  });
  // Attacked pictures are written to be detected.
  expect((await listPictures(await platform.folder('mixed/x'))).files.size).toBe(2);
});

describe('pairing', () => {
  test.each([
    ['p1.jpg p10.jpg', 'p10_wm.png p1_wm.jpg', 'p1.jpg=p1_wm.jpg p10.jpg=p10_wm.png'],
    ['d/a.jpg', 'd/marked-a.png', 'd/a.jpg=d/marked-a.png'],
    ['IMG_1.JPG', 'img_1.png', 'IMG_1.JPG=img_1.png'],
    ['a.jpg a_wm.jpg', 'a_wm.png', 'a_wm.jpg=a_wm.png'],
    ['A.jpg a.jpeg', 'a_wm.png', ''],
    ['1.jpg 2.jpg', '10.jpg 2_1.jpg', ''],
    ['a.jpg b.jpg', 'a_wm.png b_wm.png a_residual.png', ''],
    ['a.jpg b.jpg c.jpg', 'a.png b.png c_old.png', 'a.jpg=a.png b.jpg=b.png'],
  ])('%s with %s gives "%s"', (unmarked, marked, pairs) => {
    const files = (names) => names.split(' ').map((name) => ({ name }));
    const { partners } = pairByName(files(unmarked), files(marked));
    expect([...partners].map(([a, b]) => `${a.name}=${b.name}`).join(' ')).toBe(pairs);
  });

  test('states each loose rule, and why none was used', async () => {
    for (const path of [
      'u/IMG.JPG',
      'u/p.jpg',
      'm/img.png',
      'm/p_wm.jpg',
      'n/p_a.png',
      'n/p_b.png',
    ])
      put(path);
    expect((await load('u', { W: 'm' })).notes).toEqual([
      '1 picture was paired by name without regard to upper and lower case, such as m/img.png with u/IMG.JPG.',
      '1 picture was paired by name without the suffix "_wm", such as m/p_wm.jpg with u/p.jpg.',
    ]);
    await expect(load('u', { W: 'n' })).rejects.toThrow(/Both the suffix "_a" and the suffix "_b"/);
  });
});
