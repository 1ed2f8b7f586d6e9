// Makes the manual's files: the pages that the README lists, all that they link to, and the text for search.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { type Passage, PASSAGES_PATH } from '../../src/ui/manual/passage.ts';
import { groupsOf, listOfPages } from './contents.ts';
import { type Frame, HOME, isPicture, layout, pathOf, rootFrom } from './layout.ts';
import { type Article, renderMarkdown, renderSource } from './markdown.ts';

/** Each file's content by its path in the site. */
export type SiteFiles = Map<string, string | Uint8Array>;

interface Link {
  from: string;
  written: string;
  file: string;
  anchor: string;
}

function homePage(readme: string): string {
  const introduction = readme.split(/\r?\n\r?\n/)[1];
  return `# Manual\n\n${introduction} The [overview](README.md) says what it has, and where its limits are.\n${listOfPages(readme)}`;
}

function passagesOf(path: string, { sections }: Article): Passage[] {
  return sections.map(({ level, anchor, heading, text }) => ({
    address: level === 1 ? path : `${path}#${anchor}`,
    page: sections[0].heading,
    heading,
    text,
  }));
}

/** `faults` names each broken link or anchor, and each page of `docs` that the README does not list. */
export function manualPages(
  repository: string,
  frame: Frame,
): { files: SiteFiles; faults: string[] } {
  const read = (file: string): Buffer => readFileSync(join(repository, file));
  const isFile = (file: string): boolean =>
    !file.startsWith('../') &&
    Boolean(statSync(join(repository, file), { throwIfNoEntry: false })?.isFile());
  const readme = String(read('README.md'));
  const groups = groupsOf(readme);
  const links: Link[] = [];
  const articles = new Map<string, Article>();
  const files: SiteFiles = new Map();
  const passages: Passage[] = [];

  function render(from: string, source: string, path: string): Article {
    return renderMarkdown(source, (written) => {
      if (/^[a-z]+:/.test(written)) return written;
      const [target, anchor = ''] = written.split('#').map(decodeURIComponent);
      const file = target ? posix.join(posix.dirname(from), target) : from;
      links.push({ from, written, file, anchor });
      return `${rootFrom(path)}${encodeURI(pathOf(file))}${anchor && `#${anchor}`}`;
    });
  }

  articles.set(HOME, render('README.md', homePage(readme), HOME));
  // Rendering a page adds its links to the list, so this reaches every file that is linked.
  for (const { file } of links) {
    const path = pathOf(file);
    if (articles.has(path) || files.has(path) || !isFile(file)) continue;
    if (isPicture(file)) {
      files.set(path, read(file));
    } else if (file.endsWith('.md')) {
      const article = render(file, String(read(file)), path);
      if (article.sections.length === 0) throw new Error(`${file} needs a heading.`);
      articles.set(path, article);
      passages.push(...passagesOf(path, article));
    } else {
      articles.set(path, renderSource(file, String(read(file))));
    }
  }

  const faults = links.flatMap(({ from, written, file, anchor }) => {
    if (!isFile(file)) return `${from} links to ${written}, which is not a file of the repository.`;
    const sections = articles.get(pathOf(file))?.sections ?? [];
    if (anchor && !sections.some((section) => section.anchor === anchor))
      return `${from} links to ${written}, but ${file} has no such heading.`;
    return [];
  });
  const listed = new Set(groups.flatMap(({ entries }) => entries.map(({ file }) => file)));
  for (const name of readdirSync(join(repository, 'docs'), { recursive: true, encoding: 'utf8' })) {
    const file = `docs/${name.replaceAll('\\', '/')}`;
    if (file.endsWith('.md') && !listed.has(file))
      faults.push(`${file} is not in the navigation. Add it to the table in README.md.`);
  }

  for (const [path, article] of articles) files.set(path, layout(path, article, groups, frame));
  files.set(PASSAGES_PATH, JSON.stringify(passages));
  return { files, faults: [...new Set(faults)] };
}
