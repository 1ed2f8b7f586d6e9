/** Python plugins. Each runs in a long-lived process of `plugins/bridge/bridge.py`, which describes the messages. */

import { type ChildProcess, spawn } from 'node:child_process';
import { basename, join, resolve as resolvePath } from 'node:path';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, PluginError, quote } from '../core/errors.ts';
import { range } from '../core/math/numbers.ts';
import { bytesOf, floatsOf } from '../core/math/tensor.ts';
import type { Clip } from '../core/media/clip.ts';
import type { RgbImage } from '../core/media/image.ts';
import type { PluginRecord } from '../core/settings/plugin.ts';
import { codeOf } from '../platform/node/files.ts';
import { PACKAGE_ROOT } from '../platform/node/index.ts';
import { describePlugin, type PluginSource } from '../plugins/describe.ts';
import type { Noise, PluginCall } from '../plugins/plugin.ts';
import type { Connection } from '../plugins/supervisor.ts';
import { type Answer, AnswerReader, encodeRequest } from './python-messages.ts';

const BRIDGE = join(PACKAGE_ROOT, 'plugins/bridge/bridge.py');
const IS_WINDOWS = process.platform === 'win32';
/** How long a plugin may take to close its files, and a stuck one to say where it is. */
const GRACE_MS = { idle: 3000, stuck: 200 };

function interpreter(directory: string): string {
  const chosen = process.env.PYTHON;
  if (!chosen) return IS_WINDOWS ? 'python' : 'python3';
  return /[/\\]/.test(chosen) ? resolvePath(directory, chosen) : chosen;
}

/** Bits are signed, so that `2 * bits - 1` does not wrap. */
function arrayOf(given: RgbImage | Clip | Noise | number[]): {
  dtype: string;
  shape: readonly number[];
  bytes: Uint8Array;
} {
  if (Array.isArray(given)) {
    const { buffer } = BigInt64Array.from(given, BigInt);
    return { dtype: 'int64', shape: [given.length], bytes: new Uint8Array(buffer) };
  }
  if ('shape' in given) return { dtype: 'float32', shape: given.shape, bytes: bytesOf(given.data) };
  if ('frames' in given) {
    const { frames } = given;
    const shape = [frames.length, frames[0].height, frames[0].width, 3];
    return { dtype: 'uint8', shape, bytes: Buffer.concat(frames.map(({ data }) => data)) };
  }
  return { dtype: 'uint8', shape: [given.height, given.width, 3], bytes: given.data };
}

/** A clip is a list of pictures. */
function valueOf({ header, bytes }: Answer): unknown {
  const { image, frames, noise, value } = header;
  if (!image) return noise ? floatsOf(bytes) : value;
  const [height, width] = image;
  if (!frames) return { width, height, data: bytes };
  const size = bytes.length / frames;
  return range(frames).map((i) => ({ width, height, data: bytes.slice(i * size, (i + 1) * size) }));
}

export class PythonConnection implements Connection {
  readonly #path: string;
  readonly #child: ChildProcess;
  readonly #channel: Duplex;
  readonly #ended: Promise<Error>;
  readonly #reader = new AnswerReader();
  #alive = true;
  #onAnswer?: (answer: Answer | Error) => void;

  /** The process works in `directory`. */
  constructor(path: string, directory = '.') {
    const python = interpreter(directory);
    this.#path = path;
    // What the plugin prints goes to standard error. Its process group lets us end what it has started.
    this.#child = spawn(python, ['-u', '-B', BRIDGE, path], {
      stdio: ['pipe', 2, 2, 'pipe'],
      cwd: directory,
      detached: !IS_WINDOWS,
    });
    this.#channel = this.#child.stdio[3] as Duplex;
    // A broken channel means that the process has ended, which is reported below.
    this.#channel.on('error', () => undefined).on('data', (chunk: Buffer) => this.#take(chunk));
    this.#ended = new Promise((resolve) => {
      const end = (error: Error): void => {
        this.#alive = false;
        this.#signal('SIGKILL');
        this.#channel.destroy();
        this.#onAnswer?.(error);
        resolve(error);
      };
      this.#child.on('error', (error) => {
        const code = codeOf(error);
        const fault = code === 'ENOENT' ? 'was not found' : `cannot be started (${code})`;
        end(
          new InputError(
            `the Python interpreter ${JSON.stringify(python)} ${fault}. ` +
              'Install Python 3.10 or later with NumPy, or set PYTHON to the interpreter of your environment.',
          ),
        );
      });
      this.#child.on('exit', (status, signal) =>
        end(
          new PluginError(
            `crashed: the process of ${quote(basename(python))} ended with ${signal ?? `exit code ${status}`}. ` +
              (signal === 'SIGKILL'
                ? 'It may have run out of memory: try fewer --workers.'
                : 'What it printed is above.'),
          ),
        ),
      );
    });
  }

  get alive(): boolean {
    return this.#alive;
  }

  #signal(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    try {
      if (pid) process.kill(IS_WINDOWS ? pid : -pid, signal);
    } catch {
      // Nothing of the group is left.
    }
  }

  #take(chunk: Buffer): void {
    try {
      const answer = this.#reader.take(chunk);
      if (answer) this.#onAnswer?.(answer);
    } catch (error) {
      // No later answer could be told from the rest of this one.
      this.#onAnswer?.(error as Error);
      this.#signal('SIGKILL');
    }
  }

  async #ask(request: object, bytes?: Uint8Array): Promise<Answer> {
    if (!this.#alive) throw await this.#ended;
    const answer = await new Promise<Answer | Error>((resolve) => {
      this.#onAnswer = resolve;
      this.#channel.write(encodeRequest(request, bytes));
    });
    if (answer instanceof Error) throw answer;
    if (answer.header.error !== undefined) throw new PluginError(answer.header.error);
    return answer;
  }

  async load(): Promise<PluginRecord> {
    const { header } = await this.#ask({ function: 'load' });
    const { source, listing } = header.value as { source: PluginSource; listing: unknown };
    return describePlugin({ ...source, file: basename(this.#path) }, listing);
  }

  /** Arrays come first among the arguments. */
  async call(request: PluginCall): Promise<unknown> {
    const arrays = request.arguments.filter((each) => typeof each === 'object').map(arrayOf);
    const answer = await this.#ask(
      {
        ...request,
        arguments: request.arguments.slice(arrays.length),
        arrays: arrays.map(({ dtype, shape }) => ({ dtype, shape })),
      },
      Buffer.concat(arrays.map(({ bytes }) => bytes)),
    );
    return valueOf(answer);
  }

  async close(stuck: boolean): Promise<void> {
    if (!this.#alive) return;
    // On this signal, the bridge prints the lines that the plugin is at.
    if (stuck && !IS_WINDOWS) this.#child.kill('SIGUSR1');
    else this.#channel.end();
    const grace = sleep(stuck ? GRACE_MS.stuck : GRACE_MS.idle, undefined, { ref: false });
    await Promise.race([this.#ended, grace]);
    if (this.#alive) this.#signal('SIGKILL');
    await this.#ended;
  }
}
