import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defaultClientConditions, defineConfig } from 'vite';
import { ISOLATION } from './src/core/host/isolation.ts';
import { manual } from './tools/manual/plugin.ts';
import { firstScreen, staticSite } from './tools/site.ts';

const port = Number(process.env.PORT || 5173);

/** The test mode adds a page through which browser tests reach the engine. */
export default defineConfig(({ mode }) => ({
  base: './',
  appType: 'mpa',
  plugins: [svelte(), firstScreen(), manual(), staticSite()],
  // ONNX Runtime is told where its WebAssembly is, so that the site holds one copy of each build.
  resolve: { conditions: ['onnxruntime-web-use-extern-wasm', ...defaultClientConditions] },
  optimizeDeps: { exclude: ['@ffmpeg/ffmpeg', '@jsquash/webp'] },
  worker: { format: 'es' },
  build: {
    outDir: mode === 'test' ? 'dist/test-site' : 'dist/site',
    rolldownOptions: {
      input: ['index.html', ...(mode === 'test' ? ['test/support/harness/index.html'] : [])],
      checks: { pluginTimings: false },
    },
    target: 'es2023',
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1000,
  },
  server: { headers: ISOLATION, port },
  preview: { headers: ISOLATION, port, strictPort: Boolean(process.env.PORT) },
}));
