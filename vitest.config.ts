import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

/** A file's name says which tier it belongs to. CONTRIBUTING.md describes them. */
function tier(
  name: string,
  test: TestProjectInlineConfiguration['test'],
): TestProjectInlineConfiguration {
  return { extends: true, test: { name, include: [`test/**/*.${name}.test.ts`], ...test } };
}

/** Each worker loads the engine once for all its files, and no plugin can find a Python. */
const SHARED_ENGINE = { isolate: false, env: { PYTHON: 'no-python-in-this-tier' } };

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: {
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 300_000,
    hookTimeout: 900_000,
    projects: [
      tier('quick', {
        ...SHARED_ENGINE,
        include: ['test/**/*.test.ts'],
        exclude: ['test/**/*.*.test.ts'],
      }),
      tier('integration', SHARED_ENGINE),
      tier('long', {}),
      tier('torch', { globalSetup: 'test/support/setup-torch.ts' }),
    ],
  },
});
