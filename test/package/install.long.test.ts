// Packs Tidemark, installs the tarball as a user would, and runs the main jobs from there.

import { chromium } from '@playwright/test';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, preview } from 'vite';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchOptions } from '../../tools/chromium.js';
import { temporaryFolder } from '../support/fixtures.ts';
import { assembleCaptioner } from '../support/networks.ts';
import { testPython } from '../support/python.ts';

const folder = temporaryFolder();
const installed = join(folder, 'node_modules/tidemark');
const command = join(folder, 'node_modules/.bin/tidemark');
const env = { ...process.env, NODE_ENV: 'production', ONNXRUNTIME_NODE_INSTALL: 'skip' };

function run(program, words, cwd = folder) {
  return execFileSync(program, words, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
}

beforeAll(() => {
  run('npm', ['pack', '--pack-destination', folder], '.');
  const [tarball] = readdirSync(folder);
  cpSync('test/package/user', folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', `./${tarball}`]);
});

test('the install has fewer than 100 packages, and none that only the lab needs', () => {
  const [, ...packages] = run('npm', ['ls', '--all', '--parseable']).trim().split('\n');
  expect(packages.length).toBeGreaterThan(1);
  expect(packages.length).toBeLessThan(100);
  expect(packages.join()).not.toMatch(/@stdlib|onnxruntime-web|chart\.js|svelte/);
});

test.each([
  ['latent', { watermarks: ['GS'], generation: { num_inference_steps: 2 } }],
  ['pixel', { watermarks: ['DwtDctSvd'], pictures: { unmarked: 'builtin:photographs' } }],
])('the command runs a %s experiment', (name, fields) => {
  const experiment = { version: 1, dataset: { max_samples: 2 }, ...fields };
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(experiment));
  const { results } = JSON.parse(run(command, ['run', `${name}.json`, '--out', name]));
  expect(results).toMatchObject([{ n_marked: 2, auc: 1 }]);
});

test('the command writes a Python and a TypeScript plugin, and runs them', () => {
  env.PYTHON = testPython();
  run(command, ['new-plugin', 'mark.py']);
  run(command, ['new-plugin', 'attack.ts', '--kind', 'attack']);
  const experiment = {
    version: 1,
    pictures: { unmarked: 'builtin:photographs' },
    dataset: { max_samples: 1 },
    watermarks: ['MyPixelMark'],
    attacks: { Mine: [{ name: 'MyAttack' }] },
  };
  writeFileSync(join(folder, 'plugins.json'), JSON.stringify(experiment));
  const plugins = ['--plugin', 'mark.py', '--plugin', 'attack.ts'];
  const { results } = JSON.parse(run(command, ['run', 'plugins.json', ...plugins, '--out', 'own']));
  expect(results).toMatchObject([{ auc: 1 }, { attack: 'Mine', auc: 1 }]);
});

test('the library loads a plugin', () => {
  const program = `
    import { loadPlugin } from 'tidemark/plugins';
    const plugin = await loadPlugin(process.argv[2]);
    console.log(JSON.stringify(plugin.watermarks));
    await plugin.close();`;
  writeFileSync(join(folder, 'load-plugin.js'), program);
  const words = ['load-plugin.js', join(installed, 'plugins/starters/pixel.js')];
  expect(JSON.parse(run('node', words))).toEqual(['MyPixelMark']);
  env.PYTHON = testPython();
  const ready = run('node', ['load-plugin.js', 'builtin:videoseal']);
  expect(JSON.parse(ready)).toEqual(['VideoSeal', 'PixelSeal']);
});

test("the library runs both kinds of watermark, SEAL's captioner and a video codec", () => {
  assembleCaptioner(folder);
  expect(JSON.parse(run('node', ['library.js', folder]))).toMatchObject({
    latent: { is_watermarked: true },
    seal: { is_watermarked: false, score: expect.any(Number) },
    frames: 2,
    pixel: { n_marked: 2, auc: 1 },
  });
});

test('the bundled special functions give the very values of the source', async () => {
  const packed = await import(
    pathToFileURL(join(installed, 'dist/package/core/math/statistics.js')).href
  );
  const source = await import('../../src/core/math/statistics.ts');
  const rows = JSON.parse(readFileSync('test/fixtures/special_functions.json', 'utf8'));
  const valuesOf = (statistics) => [
    rows.normal.map(([z]) => statistics.normalTail(z)),
    rows.log_gamma.map(([x]) => statistics.poissonMass(x, x)),
    rows.beta.map(([x, a, b]) => statistics.betaCdf(x, a, b)),
    rows.intervals.map(([hits, trials, level]) =>
      statistics.proportionInterval(hits, trials, level),
    ),
  ];
  expect(valuesOf(packed)).toEqual(valuesOf(source));
});

test('the command serves the lab and its manual, with one copy of its models and runtime', async () => {
  const server = spawn(command, ['serve', '--port', '0'], { cwd: folder, env });
  onTestFinished(() => void server.kill());
  const { url } = JSON.parse(String(await once(server.stdout, 'data')));
  expect(await (await fetch(url)).text()).toContain('Tidemark');
  for (const path of ['index.html', 'files/models/pocket/README.html', 'search.json'])
    expect((await fetch(`${url}manual/${path}`)).status).toBe(200);
  expect((await fetch(`${url}models/pocket/files.json`)).status).toBe(200);

  const assets = join(installed, 'dist/site/assets');
  const scripts = readdirSync(assets).filter((name) => name.endsWith('.js'));
  const code = scripts.map((name) => readFileSync(join(assets, name), 'utf8')).join();
  const runtimes = new Set(code.match(/ort-wasm-simd-threaded(\.asyncify)?-[\w-]+\.wasm/g));
  expect(runtimes.size).toBe(2);
  for (const name of runtimes) {
    expect(readdirSync(assets)).not.toContain(name);
    const { status, headers } = await fetch(`${url}assets/${name}`, { method: 'HEAD' });
    expect([status, headers.get('content-type')]).toEqual([200, 'application/wasm']);
  }
});

test('a page that Vite builds from tidemark/browser marks and detects', async () => {
  const config = { root: folder, configFile: false, logLevel: 'error' };
  const publicDir = join(installed, 'models');
  await build({ ...config, publicDir, worker: { format: 'es' } });
  const server = await preview({ ...config, preview: { port: 0 } });
  onTestFinished(() => server.close());
  const browser = await chromium.launch(launchOptions);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(server.resolvedUrls.local[0]);
  expect(await page.evaluate('window.outcome')).toMatchObject({ is_watermarked: true });
});
