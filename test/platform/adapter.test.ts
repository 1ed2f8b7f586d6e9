import { afterEach, expect, test, vi } from 'vitest';
import { describeAdapter } from '../../src/platform/browser/adapter.ts';

afterEach(() => vi.unstubAllGlobals());

test.each([
  ['Windows', 'intel', 'gen-12lp', true],
  ['Windows', 'intel', 'xe-2lpg', true],
  ['Windows', 'intel', '', true],
  ['Windows', 'amd', 'rdna-3', true],
  ['Windows', 'intel', 'gen-12hp', false],
  ['Windows', 'intel', 'xe-2hpg', false],
  ['Windows', 'nvidia', 'ampere', false],
  ['Windows', 'qualcomm', 'adreno-7xx', false],
  ['Windows', 'google', 'swiftshader', false],
  ['macOS', 'intel', 'gen-9', false],
  [undefined, 'intel', 'gen-12lp', false],
])('on %s, %s %s may hide a faster GPU: %s', (platform, vendor, architecture, wanted) => {
  vi.stubGlobal('navigator', { userAgentData: platform && { platform } });
  const adapter = { info: { vendor, architecture }, features: new Set(), limits: {} };
  expect(describeAdapter(adapter).mayMissFasterGpu).toBe(wanted);
});
