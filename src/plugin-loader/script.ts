/** JavaScript and TypeScript plugins. Each runs in a thread of its own, which can be stopped. */

import { existsSync, readFileSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import type { BuildFailure, Plugin as BundlerPlugin } from 'esbuild';
import { InputError } from '../core/errors.ts';
import { mapSeries } from '../core/queue.ts';
import { digestFile } from '../platform/node/files.ts';
import type { PluginSource } from '../plugins/describe.ts';
import { ScriptConnection } from '../plugins/script-connection.ts';
import type { Connection } from '../plugins/supervisor.ts';

/** The file ends in .ts in a checkout, and in .js in the built package. */
const SERVER = fileURLToPath(
  new URL(`../plugins/script-server${extname(import.meta.url)}`, import.meta.url),
);

const entryFor = (path: string): string => `
  import { writeSync } from 'node:fs';
  import { parentPort } from 'node:worker_threads';
  import { serveScript } from ${JSON.stringify(SERVER)};
  // Standard output belongs to the report.
  process.stdout.write = process.stderr.write = (text) => writeSync(2, text) >= 0;
  const load = () => import(${JSON.stringify(path)});
  parentPort.on('message', serveScript(load, (answer) => parentPort.postMessage(answer)));
  parentPort.postMessage('started');`;

function versionOfPackage(file: string, name: string): string {
  const folder = `${sep}node_modules${sep}${join(name)}${sep}`;
  const manifest = `${file.slice(0, file.lastIndexOf(folder) + folder.length)}package.json`;
  if (!existsSync(manifest)) return 'of unknown version';
  return String((JSON.parse(readFileSync(manifest, 'utf8')) as { version?: string }).version);
}

/** Leaves installed packages where they are, and notes their versions in `packages`. */
function keepPackagesOutside(packages: Record<string, string>): BundlerPlugin {
  return {
    name: 'packages',
    setup: (build) =>
      build.onResolve({ filter: /^[\w@]/ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (pluginData) return undefined;
        const found = await build.resolve(path, { kind, resolveDir, pluginData: true });
        if (!found.path.includes(`${sep}node_modules${sep}`) || found.path === SERVER) return;
        const [name] = /^(@[^/]+\/)?[^/]+/.exec(path) as string[];
        packages[name] = versionOfPackage(found.path, name);
        const isRequired = kind === 'require-call';
        return { external: true, path: isRequired ? found.path : pathToFileURL(found.path).href };
      }),
  };
}

/** One module of the plugin and the files that it imports, so that what is hashed is what runs. */
async function bundle(
  path: string,
  outfile: string,
): Promise<{ code: string; source: PluginSource }> {
  const { build, formatMessages } = await import('esbuild');
  const folder = dirname(path);
  const packages: Record<string, string> = {};
  const places = {
    'import.meta.url': pathToFileURL(path).href,
    'import.meta.dirname': folder,
    'import.meta.filename': path,
    __dirname: folder,
    __filename: path,
  };
  const { outputFiles, metafile } = await build({
    stdin: { contents: entryFor(path), resolveDir: folder },
    absWorkingDir: folder,
    outfile,
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: `node${process.versions.node}`,
    sourcemap: 'inline',
    logLevel: 'silent',
    plugins: [keepPackagesOutside(packages)],
    define: Object.fromEntries(
      Object.entries(places).map(([name, value]) => [name, JSON.stringify(value)]),
    ),
    banner: {
      js: `const require = (await import('node:module')).createRequire(${JSON.stringify(path)});`,
    },
  }).catch(async (error: BuildFailure) => {
    if (!error.errors) throw error;
    const messages = error.errors.map((message) => ({ ...message, notes: [] }));
    const missing = messages.some(({ text }) => /^Could not resolve "[\w@]/.test(text));
    throw new InputError(
      `it cannot be compiled:\n${(await formatMessages(messages, { kind: 'error' })).join('').trim()}` +
        (missing ? `\nInstall that package beside the plugin, with "npm install".` : ''),
    );
  });
  const others = Object.keys(metafile.inputs)
    .map((name) => resolve(folder, name))
    .filter((file) => file !== path && file !== SERVER && existsSync(file));
  const files = await mapSeries(others, async (file) => [
    relative(folder, file).replaceAll(sep, '/'),
    await digestFile(file),
  ]);
  return {
    code: outputFiles[0].text,
    source: {
      file: basename(path),
      sha256: await digestFile(path),
      files: Object.fromEntries(files) as PluginSource['files'],
      packages,
    },
  };
}

function withoutOwnFrames(trace: string): string {
  const isOwn = (line: string): boolean => /^\s+at .*(script-server|node:|<stdin>)/.test(line);
  return trace
    .split('\n')
    .filter((line) => !isOwn(line))
    .join('\n');
}

/** `path` is the real path of the file. */
export async function connectScript(path: string): Promise<Connection> {
  const temporary = await mkdtemp(join(tmpdir(), 'tidemark-plugin-'));
  try {
    const outfile = join(temporary, 'plugin.mjs');
    const { code, source } = await bundle(path, outfile);
    await writeFile(outfile, code);
    const worker = new Worker(outfile, { execArgv: ['--enable-source-maps'] });
    const connection = new ScriptConnection(source, {
      send: (request) => worker.postMessage(request),
      stop: () => worker.terminate(),
      tidyTrace: withoutOwnFrames,
    });
    worker.on('message', (answer) => connection.onAnswer(answer));
    worker.on('error', (error) => connection.onEnd(`crashed:\n${error?.stack ?? error}`));
    worker.on('exit', (status) => connection.onEnd(`ended its thread, with exit code ${status}.`));
    // The file must stay until the thread has read it.
    await new Promise((started) => worker.once('message', started).once('exit', started));
    return connection;
  } finally {
    await rm(temporary, { recursive: true, force: true });
  }
}
