// The parts of the build that make the page a self-contained static site.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { cp, readdir, readFile, writeFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { build, type Plugin } from 'vite';
import { SANDBOX_SCRIPT } from '../src/ui/own/sandbox-script.ts';

/** For a host that redirects its large files elsewhere, as a Hugging Face Space may: `https://*.hf.co`. */
const FILE_HOSTS = process.env.TIDEMARK_FILE_HOSTS ?? '';
if (!/^(https:\/\/[\w*.-]+ ?)*$/.test(FILE_HOSTS))
  throw new Error(
    'TIDEMARK_FILE_HOSTS must list origins, such as https://*.hf.co, with spaces between.',
  );
const FILE_SOURCES = `'self' ${FILE_HOSTS}`.trim();

const SANDBOX_HASH = createHash('sha256').update(SANDBOX_SCRIPT).digest('base64');

/** The page itself may reach no other host. Downloads are made by workers, and only when asked for. */
export const POLICY = [
  "default-src 'none'",
  // The sandbox for a user's code inherits this policy, and needs the hash and the blobs.
  `script-src 'self' 'sha256-${SANDBOX_HASH}' blob:`,
  "worker-src 'self' blob:",
  "style-src 'self'",
  `font-src ${FILE_SOURCES}`,
  `img-src ${FILE_SOURCES} blob: data:`,
  `connect-src ${FILE_SOURCES}`,
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

function groupOf(path: string): string {
  if (path.startsWith('manual/')) return 'always';
  if (/asyncify/.test(path)) return 'webgpu';
  if (
    /ffmpeg-core|c2pa_bg.*\.wasm|pocket-video|rivagan|pdf-library|Arimo|lpips\.onnx|\.md$|LICENSE|contact-sheet|inter-(?!latin-wght)/.test(
      path,
    )
  )
    return 'on use';
  return /ort-wasm/.test(path) ? 'wasm' : 'always';
}

async function writeServiceWorker(folder: string): Promise<void> {
  const files: Record<string, string[]> = {};
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    const file = join(entry.parentPath, entry.name);
    const path = relative(folder, file).replaceAll('\\', '/');
    if (entry.isFile())
      files[path] = [
        createHash('sha256')
          .update(await readFile(file))
          .digest('hex'),
        groupOf(path),
      ];
  }
  const [bundle] = [
    await build({
      configFile: false,
      publicDir: false,
      logLevel: 'error',
      build: {
        write: false,
        lib: { entry: 'workers/service-worker.ts', formats: ['iife'], name: 'service' },
      },
    }),
  ].flat();
  if (!('output' in bundle)) throw new Error('The service worker did not build.');
  await writeFile(
    join(folder, 'service-worker.js'),
    `const SITE_FILES = ${JSON.stringify(files)};\n${bundle.output[0].code}`,
  );
}

export function firstScreen(): Plugin {
  const id = 'virtual:first-screen';
  const print = (): string =>
    execFileSync(process.execPath, ['--import', 'tsx', 'tools/first-screen.ts'], {
      encoding: 'utf8',
      maxBuffer: 2 ** 24,
    });
  return {
    name: 'first-screen',
    resolveId: (source) => (source === id ? `\0${id}` : null),
    load: (source) => (source === `\0${id}` ? print() : null),
  };
}

export function staticSite(): Plugin {
  return {
    name: 'static-site',
    apply: 'build',
    transformIndexHtml: () => [
      {
        tag: 'meta',
        attrs: { 'http-equiv': 'Content-Security-Policy', content: POLICY },
        injectTo: 'head-prepend',
      },
    ],
    async writeBundle({ dir = '' }) {
      // A folder ships if it has the listing by which the page finds its files.
      for (const folder of await readdir('models')) {
        if (existsSync(join('models', folder, 'files.json')))
          await cp(join('models', folder), join(dir, 'models', folder), { recursive: true });
      }
      for (const name of ['LICENSE', 'NOTICE.md']) await cp(name, join(dir, name));
      await writeServiceWorker(dir);
    },
  };
}
