import type { Command } from 'commander';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { InputError } from '../../core/errors.ts';
import { ISOLATION } from '../../core/host/isolation.ts';
import { integer, validate } from '../../core/settings/schema.ts';
import { PACKAGE_ROOT } from '../../platform/node/index.ts';
import { numeric, print, tell } from '../io.ts';
import { staticFiles } from '../static-files.ts';

/** The site's name for a build of ONNX Runtime, with the hash that the bundler adds. */
const RUNTIME_ASSET = /^\/assets\/(ort-wasm-simd-threaded(?:\.asyncify)?)-[\w-]+\.wasm(?:\?|$)/;

async function serve(options: { port: number; host: string }): Promise<void> {
  const site = join(PACKAGE_ROOT, 'dist/site');
  const port = validate(integer(0, 65_535, 'A port.'), options.port, '--port');
  if (!existsSync(join(site, 'index.html')))
    throw new InputError('the page has not been built. Run "npm run build" first.');
  // The package holds its models and the runtime's WebAssembly once, outside the site.
  const [page, models, vendor] = ['dist/site', 'models', 'dist/package/vendor'].map((folder) =>
    staticFiles(join(PACKAGE_ROOT, folder)),
  );
  const server = createServer((request, response) => {
    for (const [name, value] of Object.entries(ISOLATION)) response.setHeader(name, value);
    const { url = '/' } = request;
    const asking = (path: string): typeof request => Object.assign(request, { url: path });
    if (url.startsWith('/models/')) return models(asking(url.slice('/models'.length)), response);
    const runtime = RUNTIME_ASSET.exec(url)?.[1];
    if (!runtime) return page(request, response);
    page(request, response, () => vendor(asking(`/${runtime}.wasm`), response));
  });
  await new Promise<void>((resolve, reject) => {
    server.once('error', (error) =>
      reject(
        new InputError(
          `port ${port} cannot be opened (${error.message}). Choose another with --port.`,
        ),
      ),
    );
    server.listen(port, options.host, resolve);
  });
  const url = `http://${options.host}:${(server.address() as AddressInfo).port}/`;
  print({ url });
  tell(`The lab is at ${url}. Ctrl+C stops it.`);
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('serve the lab to a browser')
    .option(
      '--port <N>',
      'the port; PORT sets it too',
      numeric('--port'),
      Number(process.env.PORT || 5173),
    )
    .option('--host <name>', 'the address to listen on', 'localhost')
    .action(serve);
}
