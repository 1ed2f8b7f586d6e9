import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Linter } from 'eslint';
import { expect, onTestFinished, test } from 'vitest';
import local from '../../tools/eslint-rules.js';

test('an import cycle is refused, even one that closes through a type', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'tidemark-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, 'b.ts'), "import type { A } from './a.js';");
  writeFileSync(join(cwd, 'c.ts'), '');
  const messages = new Linter({ cwd }).verify(
    "import './b.ts';\nimport './c.ts';",
    { plugins: { local }, rules: { 'local/no-import-cycle': 'error' } },
    join(cwd, 'a.js'),
  );
  expect(messages).toMatchObject([{ line: 1, message: expect.stringContaining('b.ts → a.js') }]);
});
