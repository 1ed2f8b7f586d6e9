// Firefox is the browser in which half precision can be tested without a GPU: its WebGPU runs on
// lavapipe. Playwright drives only a Firefox of its own making, so Puppeteer starts this one.

import { findProgram } from './find-program.js';
import { softwareGpuEnvironment } from './software-gpu.js';

/**
 * The browser named by FIREFOX, or one on the PATH.
 * @returns {string | undefined}
 */
export function findFirefox() {
  return process.env.FIREFOX || findProgram(['firefox-esr', 'firefox']);
}

/**
 * Starts Firefox with WebGPU on the software GPU.
 * @param {import('puppeteer-core').LaunchOptions} [options]
 * @returns {Promise<import('puppeteer-core').Browser>}
 */
export async function launchFirefox(options = {}) {
  const executablePath = findFirefox();
  if (!executablePath)
    throw new Error('Firefox was not found. Install it, or set FIREFOX to its path.');
  const { launch } = await import('puppeteer-core');
  return launch({
    browser: 'firefox',
    executablePath,
    env: { ...process.env, ...softwareGpuEnvironment() },
    extraPrefsFirefox: {
      'dom.webgpu.enabled': true,
      'dom.webgpu.workers.enabled': true,
      'gfx.webgpu.ignore-blocklist': true,
    },
    defaultViewport: { width: 1400, height: 900 },
    // One call may be minutes of work for the software GPU.
    protocolTimeout: 0,
    ...options,
  });
}
