import { InputError, messageOf } from '../../core/errors.ts';
import { Queue } from '../../core/queue.ts';

export interface FfmpegResult {
  /** Absent if the command failed. */
  output?: Uint8Array;
  log: string;
}

/** One instance of ffmpeg.wasm. */
export interface Ffmpeg {
  /** The command reads the files `input` and `second`, and writes the file `output`. Rejects if the instance crashes. */
  run(command: string[], input: Uint8Array, second?: Uint8Array): Promise<FfmpegResult>;
  stop(): void;
}

/** Starts an instance when the first command comes, and a fresh one after a crash. */
export function supervised(start: () => Promise<Ffmpeg>): Ffmpeg['run'] {
  const queue = new Queue();
  let instance: Ffmpeg | undefined;
  return (command, input, second) =>
    queue.add(async () => {
      for (let tries = 1; ; tries++) {
        try {
          instance ??= await start();
          return await instance.run(command, input, second);
        } catch (error) {
          instance?.stop();
          instance = undefined;
          if (tries < 2) continue;
          throw new InputError(
            `ffmpeg.wasm failed twice (${messageOf(error)}). Use a smaller clip or another codec.`,
          );
        }
      }
    });
}
