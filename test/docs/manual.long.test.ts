// The manual's commands are run as a reader would type them, and must print what the manual shows.

import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { format } from 'node:util';
import { runInThisContext } from 'node:vm';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import * as library from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { loadPlugin } from '../../src/plugin-loader/index.ts';
import { glossary } from '../../tools/write-reference.ts';
import { callInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const ROOT = process.cwd();
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const GUIDES = ['getting-started', 'pictures', 'comparing', 'keys', 'other-tools'];
const PROGRAM = /^(?:tidemark|npm run -s cli --) /;
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const wordsOf = (line) =>
  line.match(/'[^']*'|"[^"]*"|\S+/g).map((word) => word.replace(/^(['"])(.*)\1$/, '$2'));

/** Each block of code, with the name that the sentence before it gives the file. */
function blocksOf(page) {
  const blocks = read(page).matchAll(/(?:as\s`([\w.-]+)`:\n\n)?^```(\w*)\n(.*?)^```/gms);
  return Array.from(blocks, ([, file, language, text]) => ({ file, language, text }));
}

// Another test file may have loaded the command line in another folder.
beforeAll(() => void vi.resetModules());
afterAll(() => void vi.resetModules());

async function printedBy(words) {
  const workers = words[0] === 'run' ? ['--workers', '1'] : [];
  const { status, stdout, stderr } = await callInProcess([...words, ...workers], { isTTY: true });
  expect(status, `${words.join(' ')}\n${stderr}`).toBe(0);
  return stdout;
}

/** An ellipsis stands for any word. Processors round differently, so numbers need only be close. */
function isLike(shown, printed = '') {
  if (shown === '…' || shown === printed || /^─+$/.test(shown)) return true;
  // Of a tiny p-value, only the exponent is compared.
  const [a, b] = [shown, printed].map((word) =>
    Number(word.replace('−', '-').replace(/^[\d.]+e/, '')),
  );
  return Math.abs(a - b) <= 0.02 * Math.max(0.5, Math.abs(a));
}

function expectShown(shown, printed) {
  const wordsIn = (lines) =>
    lines.filter((line) => line.trim()).map((line) => line.trim().split(/\s+/));
  const cut = shown.indexOf('…');
  const wanted = wordsIn(cut < 0 ? shown : shown.slice(0, cut));
  const found = wordsIn(printed.split('\n')).slice(0, cut < 0 ? undefined : wanted.length);
  const levelled = found.map((words, row) =>
    words.map((word, place) =>
      isLike(wanted[row]?.[place] ?? '', word) ? wanted[row]?.[place] : word,
    ),
  );
  expect(levelled).toEqual(wanted);
}

// The command line notes its working folder when it loads, so all guides take turns in one.
const folder = temporaryFolder();

for (const guide of ['README.md', ...GUIDES.map((name) => `docs/${name}.md`)]) {
  test(`the commands of ${guide} print what it shows`, async () => {
    // Two pages show the same run, and the second reuses the work that is stored in `results`.
    for (const name of readdirSync(folder).filter((each) => each !== 'results'))
      rmSync(join(folder, name), { recursive: true });
    for (const name of ['models', 'public', 'examples'])
      symlinkSync(join(ROOT, name), join(folder, name));
    const blocks = blocksOf(guide);
    expect(blocks.map(({ language }) => language)).toContain('console');
    // A secret key is random, and the manual can show only one.
    const random = vi.spyOn(crypto, 'getRandomValues').mockImplementation((array) => array.fill(7));
    process.chdir(folder);
    try {
      for (const { file, language, text } of blocks) {
        if (file) writeFileSync(file, text);
        for (const session of language === 'console' ? text.split(/^\$ /m).slice(1) : []) {
          const [command, ...shown] = session.split('\n');
          expectShown(shown, await printedBy(wordsOf(command.replace(PROGRAM, ''))));
        }
      }
    } finally {
      process.chdir(ROOT);
      random.mockRestore();
    }
  });
}

test('the programs of library.md print what their comments show', async () => {
  const program = blocksOf('docs/library.md')
    .flatMap(({ text }) => (text.includes('console.log') ? text : []))
    .join('');
  const imports = /^import \{([^}]*)\}.*/gm;
  const names = [...program.matchAll(imports)].flatMap(([, list]) => list.match(/\w+/g));
  const printed = [];
  const run = runInThisContext(
    `async ({ ${names} }, console) => {${program.replace(imports, '')}}`,
  );
  const loadStarter = (_file, options) =>
    loadPlugin(join(ROOT, 'plugins/starters/pixel.js'), options);
  await run(
    { ...library, nodePlatform, loadPlugin: loadStarter },
    { log: (...values) => printed.push(format(...values)) },
  );
  expect(printed).toEqual(program.match(/(?<=^\/\/ ).*/gm));
});

test('every command and option in the manual exists', async () => {
  const helps = new Map();
  const lines = PAGES.flatMap(blocksOf).flatMap(({ text }) => text.split('\n'));
  const commands = lines.flatMap(
    (line) => /^(?:\$ )?(?:tidemark|npm run -s cli --) ([a-z][^#|>]*)/.exec(line)?.[1] ?? [],
  );
  expect(commands.length).toBeGreaterThan(30);
  for (const [name, ...words] of commands.map(wordsOf)) {
    helps.set(name, helps.get(name) ?? (await printedBy([name, '--help'])));
    for (const wanted of [`tidemark ${name}`, ...words.filter((word) => /^--\w/.test(word))])
      expect(helps.get(name)).toContain(wanted);
  }
});

test('every link in the manual leads to a file, and to a heading in it', () => {
  const anchorsOf = (path) =>
    Array.from(readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm), ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [
      ...read(page)
        .replace(/^```.*?^```/gms, '')
        .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
    ].flatMap(([link, file, anchor]) => {
      const path = file ? resolve(dirname(page), file) : page;
      return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test('the index lists every page, and the generated pages are up to date', async () => {
  const listed = read('README.md');
  expect(PAGES.slice(1).filter((page) => !listed.includes(`(${page}`))).toEqual([]);
  expect(read('docs/glossary.md'), 'run "npm run docs"').toBe(await glossary());
  const words = new Set(read('docs/api.md').match(/\w+/g));
  expect(
    Object.keys(library).filter((name) => !words.has(name)),
    'run "npm run docs"',
  ).toEqual([]);
});
