// Puts into the built package the few files that it uses of some large dependencies, and points its imports at them.
// Installed whole, stdlib's special functions are over 200 packages, and transformers.js and ONNX Runtime Web 300 MB.

import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { build } from 'vite';

const ROOT = join(import.meta.dirname, '..');
const MODULES = join(ROOT, 'node_modules');
const PACKAGE = join(ROOT, 'dist/package');
const VENDOR = join(PACKAGE, 'vendor');

/** A module's name in a static or dynamic import, and Vite's `?url` after it. */
const IMPORT = /(\b(?:from|import)\s*\(?['"])([\w@][\w@./-]*)(?=(?:\?url)?['"])/g;

/** ONNX Runtime Web's files, by the names that we import. These builds are told where their WebAssembly is. */
const RUNTIME_FILES = new Map([
  ['onnxruntime-web/wasm', 'ort.wasm.min.mjs'],
  ['onnxruntime-web/webgpu', 'ort.webgpu.min.mjs'],
  ...['mjs', 'wasm', 'asyncify.mjs', 'asyncify.wasm'].map((ending) => {
    const file = `ort-wasm-simd-threaded.${ending}`;
    return /** @type {const} */ ([`onnxruntime-web/${file}`, file]);
  }),
]);

/** `#transformers` in the `imports` of package.json chooses between these. */
const TRANSFORMERS_FILES = ['transformers.node.min.mjs', 'transformers.web.min.js'];

/** @type {Set<string>} */
const stdlibPackages = new Set();

/**
 * What `file` imports in place of the module `name`.
 * @param {string} name
 * @param {string} file
 * @returns {string}
 */
function replacementOf(name, file) {
  if (name === '@huggingface/transformers') return '#transformers';
  const isStdlib = name.startsWith('@stdlib/');
  if (isStdlib) stdlibPackages.add(name);
  const target = isStdlib ? `stdlib/${basename(name)}.js` : RUNTIME_FILES.get(name);
  if (target === undefined) return name;
  return `./${relative(dirname(file), join(VENDOR, target)).replaceAll(sep, '/')}`;
}

/** @param {string} file */
function redirectImports(file) {
  const code = readFileSync(file, 'utf8');
  writeFileSync(
    file,
    code.replace(IMPORT, (_match, start, name) => start + replacementOf(name, file)),
  );
}

/** Bundles each function as an ES module, with the licences of all the packages that went in. */
async function bundleStdlib() {
  const entry = Object.fromEntries(
    [...stdlibPackages].map((name) => [basename(name), join(MODULES, name, 'lib/index.js')]),
  );
  await build({
    configFile: false,
    publicDir: false,
    logLevel: 'warn',
    build: {
      outDir: join(VENDOR, 'stdlib'),
      minify: false,
      license: { fileName: 'LICENSES.md' },
      lib: { entry, formats: ['es'] },
    },
  });
}

rmSync(VENDOR, { recursive: true, force: true });
const built = readdirSync(PACKAGE, { recursive: true, encoding: 'utf8' });
for (const path of built.filter((name) => name.endsWith('.js')))
  redirectImports(join(PACKAGE, path));
for (const file of RUNTIME_FILES.values())
  cpSync(join(MODULES, 'onnxruntime-web/dist', file), join(VENDOR, file));
for (const file of TRANSFORMERS_FILES) {
  cpSync(join(MODULES, '@huggingface/transformers/dist', file), join(VENDOR, file));
  redirectImports(join(VENDOR, file));
}
cpSync(join(MODULES, '@huggingface/transformers/LICENSE'), join(VENDOR, 'transformers.LICENSE'));
await bundleStdlib();
