import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/**
 * The browser named by CHROMIUM, or one on the PATH. Without either, Playwright uses its own.
 * @returns {string | undefined}
 */
export function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const places = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  return process.env.CHROMIUM || places.find((place) => existsSync(place));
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
