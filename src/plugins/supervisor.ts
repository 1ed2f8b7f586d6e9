/** Keeps a plugin's code running in a process or a worker of its own, and stops it if it hangs. */

import { InputError, PluginError } from '../core/errors.ts';
import { countOf } from '../core/formats/display.ts';
import { sameJson } from '../core/formats/hash.ts';
import { Queue } from '../core/queue.ts';
import type { PluginRecord } from '../core/settings/plugin.ts';
import type { Plugin, PluginCall } from './plugin.ts';

/**
 * The process or worker that runs a plugin, from its start until it ends. The messages of its errors
 * have no subject, since the caller puts the name of the plugin's function in front.
 */
export interface Connection {
  /** False once it has ended. */
  readonly alive: boolean;
  /** Runs the plugin's file. */
  load(): Promise<PluginRecord>;
  call(request: PluginCall): Promise<unknown>;
  /** Lets it end by itself, unless it is `stuck`. */
  close(stuck: boolean): Promise<void>;
}

export interface TimeLimit {
  /** For loading, and for each call. */
  seconds: number;
  /** For each call of a model, which may download its weights or draw a clip. Default: `seconds`. */
  modelSeconds?: number;
  /** The sentence that says how to allow more. */
  remedy: string;
}

async function within<T>(limit: TimeLimit, connection: Connection, work: Promise<T>): Promise<T> {
  const late = Symbol();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<typeof late>((resolve) => {
    timer = setTimeout(resolve, 1000 * limit.seconds, late);
  });
  const first = await Promise.race([work, timeout]).finally(() => clearTimeout(timer));
  if (first !== late) return first;
  await connection.close(true);
  throw new PluginError(
    `gave no answer in ${countOf(limit.seconds, 'second')}, and was stopped. Look for an endless loop. ${limit.remedy}`,
  );
}

/** After a crash or a hang, the next call starts the plugin again. */
export async function supervise(
  connect: () => Connection | Promise<Connection>,
  limit: TimeLimit,
): Promise<Plugin> {
  let connection: Connection;
  async function start(expected?: PluginRecord): Promise<PluginRecord> {
    connection = await connect();
    try {
      const loaded = await within(limit, connection, connection.load());
      if (!expected || sameJson(loaded, expected)) return loaded;
      throw new InputError(`${expected.file} changed while it was in use. Run the command again.`);
    } catch (error) {
      await connection.close(false);
      throw error;
    }
  }

  const record = await start().catch((error: unknown) => {
    throw error instanceof PluginError ? new PluginError(`loading it ${error.message}`) : error;
  });
  const queue = new Queue();
  let closed = false;
  return {
    record,
    call: (request) =>
      queue.add(async () => {
        if (closed) throw new PluginError('was called after its plugin was closed.');
        if (!connection.alive) await start(record);
        const seconds = (request.list === 'MODELS' && limit.modelSeconds) || limit.seconds;
        return within({ ...limit, seconds }, connection, connection.call(request));
      }),
    close() {
      closed = true;
      return connection.close(false);
    },
  };
}
