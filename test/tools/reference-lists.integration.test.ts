import { readFileSync } from 'node:fs';
import { afterAll, expect, test, vi } from 'vitest';
import { withCurrentLists } from '../../tools/reference-lists.ts';
import { formatted } from '../../tools/write-reference.ts';
import { callInProcess } from '../support/cli.ts';

const page = readFileSync('docs/reference.md', 'utf8');

// The command line notes its working folder when it loads, and other test files use their own.
afterAll(() => void vi.resetModules());

test("the reference's lists of commands, options and fields are up to date", async () => {
  expect(page, 'run "npm run docs"').toBe(await formatted(await withCurrentLists(page)));
});

test('the reference has every command that --help lists', async () => {
  const { stdout } = await callInProcess(['--help']);
  const names = stdout.split('Commands:')[1].match(/(?<=^ {2})(?!help)[\w-]+/gm);
  expect(names).toContain('run');
  expect(names.filter((name) => !new RegExp(`^\\| \`${name}[ \`]`, 'm').test(page))).toEqual([]);
});

test('a missing command is put back, and a field without a description is refused', async () => {
  const without = (name) => page.replace(new RegExp(`^\\| \`${name}\` .*\\n`, 'm'), '');
  expect(await withCurrentLists(without('serve'))).toContain('| `serve` | Serve the lab');
  await expect(withCurrentLists(without('plugins'))).rejects.toThrow('the field `plugins`');
});
