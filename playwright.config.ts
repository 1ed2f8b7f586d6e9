import { defineConfig } from '@playwright/test';
import { launchOptions } from './tools/chromium.js';

const port = Number(process.env.TEST_PORT || 4817);

export default defineConfig({
  testDir: 'test',
  testMatch: '*.spec.ts',
  timeout: 300_000,
  expect: { timeout: 120_000 },
  // The software GPU takes both cores, so a second worker pays only in a run of all the tests.
  workers: 1,
  reporter: 'list',
  use: {
    baseURL: `http://localhost:${port}/`,
    launchOptions,
    actionTimeout: 60_000,
    // hosting.spec.ts lets it in.
    serviceWorkers: 'block',
    viewport: { width: 1400, height: 900 },
  },
  webServer: {
    command: 'vite build --mode test --logLevel error && vite preview --mode test',
    env: { PORT: String(port) },
    port,
    reuseExistingServer: Boolean(process.env.TEST_PORT),
    timeout: 180_000,
  },
});
