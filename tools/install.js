// Installs what a fresh clone lacks. This is JavaScript because it runs before TypeScript is there.
// With --browser it also makes sure that the tests have a Chromium, with --firefox a Firefox,
// and with --latex pdflatex and Poppler's tools.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findChromium } from './chromium.js';
import { findFirefox } from './firefox.js';

const ROOT = join(import.meta.dirname, '..');

/**
 * Standard output is left to the command line's JSON.
 * @param {string} command
 * @returns {boolean}
 */
function succeeds(command) {
  const env = {
    ...process.env,
    ONNXRUNTIME_NODE_INSTALL: 'skip',
    DEBIAN_FRONTEND: 'noninteractive',
  };
  return spawnSync(command, { cwd: ROOT, env, shell: true, stdio: ['ignore', 2, 2] }).status === 0;
}

/** @returns {boolean} */
function installPackages() {
  const stamp = join(ROOT, 'node_modules/.tidemark-lock');
  const wanted = createHash('sha256')
    .update(readFileSync(join(ROOT, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return true;
  // Packages that someone installed by hand are kept if they are the right ones.
  const whole =
    existsSync(join(ROOT, 'node_modules')) &&
    spawnSync('npm ls --include=dev', { cwd: ROOT, shell: true }).status === 0;
  if (!whole && !succeeds('npm ci --include=dev --loglevel=error')) return false;
  writeFileSync(stamp, wanted);
  return true;
}

/**
 * @param {string} name
 * @returns {boolean}
 */
function installFromDebian(name) {
  const debianRoot = process.getuid?.() === 0 && existsSync('/etc/debian_version');
  return (
    debianRoot &&
    succeeds(`apt-get update -qq && apt-get install -qq --no-install-recommends ${name}`)
  );
}

/** @returns {Promise<boolean>} */
async function installBrowser() {
  const { chromium } = await import('@playwright/test');
  if (findChromium() || existsSync(chromium.executablePath())) return true;
  if (installFromDebian('chromium')) return true;
  return succeeds('npx playwright install chromium');
}

/** @returns {boolean} */
function installLatex() {
  const present = ['kpsewhich booktabs.sty', 'pdflatex --version', 'pdffonts -v'].every(
    (command) => spawnSync(command, { shell: true }).status === 0,
  );
  return present || installFromDebian('texlive-latex-base texlive-latex-recommended poppler-utils');
}

if (!installPackages()) {
  console.error('The packages could not be installed. Check the network, then run "npm ci".');
  process.exit(1);
}
if (process.argv.includes('--browser') && !(await installBrowser())) {
  console.error('Chromium could not be installed. Install it, or set CHROMIUM to its path.');
  process.exit(1);
}
if (process.argv.includes('--firefox') && !findFirefox() && !installFromDebian('firefox-esr')) {
  console.error('Firefox could not be installed. Install it, or set FIREFOX to its path.');
  process.exit(1);
}
if (process.argv.includes('--latex') && !installLatex()) {
  console.error('LaTeX could not be installed. Install pdflatex with booktabs, and Poppler.');
  process.exit(1);
}
