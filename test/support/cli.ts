import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';

export const FROM_SOURCE = [
  '--import',
  pathToFileURL(resolve('node_modules/tsx/dist/loader.mjs')).href,
  resolve('src/cli/main.ts'),
];

/** The command line in `folder`. `call` gives all that it did, and `tidemark` the JSON of a success. */
export function commandLine(folder, program = FROM_SOURCE) {
  const call = (...words) =>
    spawnSync('node', [...program, ...words], { cwd: folder, encoding: 'utf8' });
  function tidemark(...words) {
    const { status, stdout, stderr } = call(...words);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  }
  return { call, tidemark };
}
