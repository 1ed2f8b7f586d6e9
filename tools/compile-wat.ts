// Compiles each NAME.wat under src into NAME-wasm.ts, which Node, the bundler and the built package can all import.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import loadWabt from 'wabt';

/** The text of each generated file, by its path. */
export async function compileWat(): Promise<Record<string, string>> {
  const wabt = await loadWabt();
  const sources = readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.wat'))
    .map((path) => join('src', path));
  const files = sources.map((path) => {
    const module = wabt.parseWat(path, readFileSync(path, 'utf8'));
    module.validate();
    const base64 = Buffer.from(module.toBinary({}).buffer).toString('base64');
    const text = `// Made from ${basename(path)} by "npm run wat".\nexport const WASM =\n  '${base64}';\n`;
    return [path.replace(/\.wat$/, '-wasm.ts'), text];
  });
  return Object.fromEntries(files) as Record<string, string>;
}

if (process.argv[1] === import.meta.filename)
  for (const [path, text] of Object.entries(await compileWat())) writeFileSync(path, text);
