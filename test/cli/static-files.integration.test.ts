import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { staticFiles } from '../../src/cli/static-files.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const folder = temporaryFolder();
const WHOLE = '0123456789';
let server;
beforeAll(async () => {
  writeFileSync(join(folder, 'a.txt'), WHOLE);
  server = createServer(staticFiles(folder));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
});
afterAll(() => void server.close());

test.each([
  ['bytes=2-4', 206, '234'],
  ['bytes=7-', 206, '789'],
  ['bytes=8-99', 206, '89'],
  ['bytes=-5', 206, '56789'],
  ['bytes=-99', 206, WHOLE],
  ['bytes=10-', 416, ''],
  ['bytes=-0', 416, ''],
  [`bytes=${'9'.repeat(30)}-`, 416, ''],
  ['bytes=5-2', 200, WHOLE],
  ['bytes=0-0', 200, WHOLE],
  ['bytes=0-1,4-5', 200, WHOLE],
  ['lines=1-2', 200, WHOLE],
])('the range %s gets status %i', async (range, status, text) => {
  const response = await fetch(`http://127.0.0.1:${server.address().port}/a.txt`, {
    headers: { range },
  });
  expect([response.status, await response.text()]).toEqual([status, text]);
});
