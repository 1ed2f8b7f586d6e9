import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.torch.test.ts', 'test/docs/plugin-guide.test.ts'],
    env: { WHOLE_GUIDE: '1' },
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 900_000,
  },
});
