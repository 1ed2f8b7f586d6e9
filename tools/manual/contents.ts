// The manual's navigation. Its one source is the table under "Manual" in the README.

export interface Entry {
  title: string;
  /** The Markdown file, from the root of the repository. */
  file: string;
}

export interface Group {
  title: string;
  entries: Entry[];
}

/** The README's section that lists the pages, without its heading. */
export function listOfPages(readme: string): string {
  const section = readme.split(/^## /m).find((part) => /^Manual\r?\n/.test(part));
  if (!section) throw new Error('README.md needs a section "Manual" with a table of the pages.');
  return section.replace(/^.*/, '');
}

/** Each row of the table is a group: its first cell is the title, and its links are the pages. */
export function groupsOf(readme: string): Group[] {
  return Array.from(listOfPages(readme).matchAll(/^\|([^|]*)\|(.*)/gm), ([, title, links]) => ({
    title: title.trim(),
    entries: Array.from(links.matchAll(/\[([^\]]+)\]\(([^)#]+)[^)]*\)/g), ([, title, file]) => ({
      title,
      file,
    })),
  })).filter(({ entries }) => entries.length > 0);
}
