import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Ffmpeg } from '../video/ffmpeg.ts';

interface Core {
  FS: {
    writeFile(path: string, bytes: Uint8Array): void;
    readFile(path: string): Uint8Array;
    readdir(path: string): string[];
    unlink(path: string): void;
  };
  exec(...command: string[]): number;
  reset(): void;
  setLogger(listener: (line: { message: string }) => void): void;
}

/** @ffmpeg/ffmpeg runs in browsers alone, so Node drives the same core directly. */
export async function startFfmpeg(): Promise<Ffmpeg> {
  const require = createRequire(import.meta.url);
  const wasmBinary = await readFile(require.resolve('@ffmpeg/core/wasm'));
  const create = require('@ffmpeg/core') as (options: object) => Promise<Core>;
  // The core reads a worker's address as it starts. Left in place, this would mislead other libraries.
  const lent = !('self' in globalThis);
  if (lent) Object.assign(globalThis, { self: { location: { href: '' } } });
  const starting = create({ wasmBinary });
  if (lent) Reflect.deleteProperty(globalThis, 'self');
  const core = await starting;
  return {
    async run(command, input, second) {
      const lines: string[] = [];
      core.setLogger(({ message }) => lines.push(message));
      core.FS.writeFile('input', input);
      if (second) core.FS.writeFile('second', second);
      const output = core.exec(...command) === 0 ? core.FS.readFile('output') : undefined;
      core.reset();
      for (const name of core.FS.readdir('.'))
        if (/^(input|second|output)$/.test(name)) core.FS.unlink(name);
      return { output, log: lines.join('\n') };
    },
    stop: () => undefined,
  };
}
