// Adds the manual to the built site, and to the development server.

import { lookup } from 'mrmime';
import { build, type Plugin } from 'vite';
import { POLICY } from '../site.ts';
import { HOME } from './layout.ts';
import { manualPages, type SiteFiles } from './pages.ts';

/** The script and styles are bundled apart from the lab's, so that its first screen does not change. */
async function buildManual(): Promise<SiteFiles> {
  const [bundle] = [
    await build({
      configFile: false,
      publicDir: false,
      logLevel: 'error',
      base: './',
      build: {
        write: false,
        target: 'es2023',
        assetsInlineLimit: 0,
        rolldownOptions: { input: { manual: 'src/ui/manual/main.ts' } },
      },
    }),
  ].flat();
  if (!('output' in bundle)) throw new Error("The manual's script did not build.");
  const { files, faults } = manualPages('.', {
    script: bundle.output[0].fileName,
    styles: bundle.output.map(({ fileName }) => fileName).filter((name) => name.endsWith('.css')),
    policy: POLICY,
  });
  // A test fails on these. A mistyped link should not keep the lab from starting.
  for (const fault of faults) console.warn(`Manual: ${fault}`);
  for (const part of bundle.output)
    files.set(part.fileName, part.type === 'chunk' ? part.code : part.source);
  return files;
}

export function manual(): Plugin {
  return {
    name: 'manual',
    async generateBundle(_options, bundle) {
      // The lab has the same font files.
      for (const [fileName, source] of await buildManual())
        if (!(fileName in bundle)) this.emitFile({ type: 'asset', fileName, source });
    },
    configureServer({ middlewares, watcher, config }) {
      let built: Promise<SiteFiles> | undefined;
      watcher.on('all', () => (built = undefined));
      middlewares.use((request, response, next) => {
        const path = (request.url ?? '')
          .slice(1)
          .split('?')[0]
          .replace(/^manual\/?$/, HOME);
        if (!/^(manual|assets)\//.test(path)) return next();
        built ??= buildManual();
        built
          .then((files) => {
            const content = files.get(decodeURI(path));
            if (content === undefined) return next();
            response
              .writeHead(200, { ...config.server.headers, 'Content-Type': lookup(path) })
              .end(content);
          })
          .catch(next);
      });
    },
  };
}
