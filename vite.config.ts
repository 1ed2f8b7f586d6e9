import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defaultClientConditions, defineConfig, type Plugin } from 'vite';

/** Cross-origin isolation, which WebAssembly threads need. */
const headers = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};
const port = Number(process.env.PORT || 5173);

function bundledModels(): Plugin {
  return {
    name: 'bundled-models',
    writeBundle: ({ dir = '' }) =>
      cp('models/pocket', join(dir, 'models/pocket'), { recursive: true }),
  };
}

/** The test mode adds a page through which browser tests reach the engine. */
export default defineConfig(({ mode }) => ({
  base: './',
  appType: 'mpa',
  plugins: [svelte(), bundledModels()],
  // ONNX Runtime is told where its WebAssembly is, so that the site holds one copy of each build.
  resolve: { conditions: ['onnxruntime-web-use-extern-wasm', ...defaultClientConditions] },
  worker: { format: 'es' },
  build: {
    outDir: mode === 'test' ? 'dist/test-site' : 'dist/site',
    rolldownOptions: {
      input: ['index.html', ...(mode === 'test' ? ['test/browser/harness/index.html'] : [])],
      checks: { pluginTimings: false },
    },
    target: 'es2023',
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1000,
  },
  server: { headers, port },
  preview: { headers, port, strictPort: Boolean(process.env.PORT) },
}));
