import coreURL from '@ffmpeg/core?url';
import wasmURL from '@ffmpeg/core/wasm?url';
import { FFmpeg } from '@ffmpeg/ffmpeg';
import type { Ffmpeg } from '../video/ffmpeg.ts';

/** In a worker of its own, with the core that this site serves. */
export async function startFfmpeg(): Promise<Ffmpeg> {
  const ffmpeg = new FFmpeg();
  let lines: string[] = [];
  ffmpeg.on('log', ({ message }) => lines.push(message));
  await ffmpeg.load({ coreURL, wasmURL });
  return {
    async run(command, input, second) {
      lines = [];
      // Writing transfers the buffer to the worker, so pass a copy.
      await ffmpeg.writeFile('input', input.slice());
      if (second) await ffmpeg.writeFile('second', second.slice());
      const output =
        (await ffmpeg.exec(command)) === 0
          ? ((await ffmpeg.readFile('output')) as Uint8Array)
          : undefined;
      for (const name of ['input', 'second', 'output'])
        await ffmpeg.deleteFile(name).catch(() => undefined);
      return { output, log: lines.join('\n') };
    },
    stop: () => ffmpeg.terminate(),
  };
}
