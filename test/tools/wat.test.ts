import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compileWat } from '../../tools/compile-wat.ts';

test('the compiled kernels are those of their sources', async () => {
  const files = Object.entries(await compileWat());
  expect(files.length).toBeGreaterThan(0);
  for (const [path, text] of files)
    expect(readFileSync(path, 'utf8'), `${path}: run "npm run wat"`).toBe(text);
});
