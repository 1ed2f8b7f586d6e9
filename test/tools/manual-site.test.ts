import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { GUIDES } from '../../src/ui/manual/guides.ts';
import { searchIn } from '../../src/ui/manual/search.ts';
import { manualPages } from '../../tools/manual/pages.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const FRAME = { script: 'manual.js', styles: [], policy: '' };
const parent = temporaryFolder();
let site, faults;
beforeAll(() => {
  ({ files: site, faults } = manualPages('.', FRAME));
});

function builtFrom(files) {
  const folder = mkdtempSync(join(parent, 'case-'));
  const readme =
    '# T\n\nIt is.\n\n## Manual\n\n| To | Read |\n| - | - |\n| Go | [A](docs/a.md) |\n';
  for (const [file, text] of Object.entries({ 'README.md': readme, ...files })) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  }
  return manualPages(folder, FRAME);
}

test('the manual has no broken link, and its navigation has every page', () => {
  expect(faults).toEqual([]);
});

test("every address in the manual's pages, and each of the lab's guides, is in the site", () => {
  const base = 'https://host/deep/lab/';
  const addresses = new Set(Object.values(GUIDES).map((guide) => base + guide));
  for (const [path, html] of site)
    if (path.endsWith('.html'))
      for (const [, link] of html.matchAll(/<[^>]* (?:href|src)="(?!https?:)([^"]*)"/g))
        addresses.add(new URL(link, base + path).href);
  for (const own of ['', 'icon.svg', FRAME.script]) addresses.delete(base + own);
  const dead = [...addresses].filter((address) => {
    const [path, anchor] = decodeURI(address).replace(base, '').split('#');
    return !site.has(path) || (anchor && !site.get(path).includes(` id="${anchor}"`));
  });
  expect(addresses.size).toBeGreaterThan(300);
  expect(dead).toEqual([]);
});

test.each([
  [{ 'docs/a.md': '# A\n\n[b](b.md)' }, 'docs/a.md links to b.md, which is not a file'],
  [{ 'docs/a.md': '# A\n\n![b](b.png)' }, 'docs/a.md links to b.png, which is not a file'],
  [{ 'docs/a.md': '# A\n\n[b](#b)' }, 'docs/a.md has no such heading'],
  [{ 'docs/a.md': '# A\n\n[b](b.md)', 'docs/b.md': '# B' }, 'docs/b.md is not in the navigation'],
])('a fault is named in %j', (files, message) => {
  expect(builtFrom(files).faults).toEqual([expect.stringContaining(message)]);
});

test("anchors are GitHub's, source stays text, and no style is inline", () => {
  const { files: built } = builtFrom({
    'docs/a.md': "# A\n\n## What's `a_b`?\n\n## A\n\n[run](../.ci/run)\n\n| n |\n| -: |\n| 1 |",
    '.ci/run': 'echo <b>',
  });
  const page = built.get('manual/a.html');
  expect(page.match(/(?<=<h\d id=")[^"]*/g)).toEqual(['a', 'whats-a_b', 'a-1']);
  expect(page).toContain('<td class="align-right">');
  expect(built.get('manual/files/_ci/run.html')).toContain('echo &lt;b&gt;');
});

test('search finds a heading, an option and a misspelt word, and takes any text', () => {
  const search = searchIn(JSON.parse(site.get('manual/search.json')));
  expect(search('hugging face space')[0].heading).toBe('A Hugging Face Space');
  expect(search('TIDEMARK_FILE_HOSTS')[0].excerpt).toContain('HOSTS');
  expect(search('glosary')[0].page).toBe('Glossary');
  for (const query of ['', '(*[', 'zzzzqqqq']) expect(search(query)).toEqual([]);
});
