import { findProgram } from './find-program.js';

/**
 * The browser named by CHROMIUM, or one on the PATH. Without either, Playwright uses its own.
 * @returns {string | undefined}
 */
export function findChromium() {
  return process.env.CHROMIUM || findProgram(['chromium', 'chromium-browser', 'google-chrome']);
}

/** How tests and benchmarks start it: with WebGPU, on a software adapter if there is no GPU. */
export const launchOptions = {
  executablePath: findChromium(),
  args: [
    '--enable-unsafe-webgpu',
    '--enable-unsafe-swiftshader',
    '--disable-quic',
    '--disable-component-update',
  ],
};
