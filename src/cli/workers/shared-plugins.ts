/** A plugin that has a model runs once, in the first process. The workers send their calls there. */

import type { ChildProcess } from 'node:child_process';
import { dirname } from 'node:path';
import { PluginError, reviveError } from '../../core/errors.ts';
import { fileHasher } from '../../plugin-loader/named-files.ts';
import type { Plugin } from '../../plugins/plugin.ts';
import { registerPlugin } from '../../plugins/registry.ts';
import { HERE } from '../io.ts';
import type { SharedAnswer, SharedCall, SharedPlugin, WorkerAnswer } from './messages.ts';

async function answerTo(
  { id, path, call }: SharedCall,
  plugins: ReadonlyMap<string, Plugin>,
): Promise<SharedAnswer> {
  try {
    return { id, value: await plugins.get(path)?.call(call) };
  } catch (error) {
    const { name, message, stack } = error as Error;
    return { id, error: { name, message, stack }, isPluginError: error instanceof PluginError };
  }
}

/** In the first process. `plugins` are by their real paths. */
export function servePlugins(worker: ChildProcess, plugins: ReadonlyMap<string, Plugin>): void {
  worker.on('message', (message: WorkerAnswer) => {
    if (!('call' in message)) return;
    // The callback swallows the error of sending to a worker that has ended meanwhile.
    void answerTo(message, plugins).then((answer) => worker.send(answer, () => undefined));
  });
}

/** In a worker. It registers the plugins' methods, and runs none of their code. */
export function usePlugins(
  shared: readonly SharedPlugin[],
  send: (call: SharedCall) => void,
): void {
  const waiting = new Map<number, (answer: SharedAnswer) => void>();
  let calls = 0;
  process.on('message', (message: SharedAnswer | number) => {
    if (typeof message === 'object') waiting.get(message.id)?.(message);
  });
  for (const { path, record } of shared) {
    registerPlugin({
      record,
      hashFiles: fileHasher([HERE, dirname(path)]),
      async call(call) {
        const id = calls++;
        const answer = await new Promise<SharedAnswer>((resolve) => {
          waiting.set(id, resolve);
          send({ id, path, call });
        });
        waiting.delete(id);
        if (!('error' in answer)) return answer.value;
        throw answer.isPluginError
          ? new PluginError(answer.error.message)
          : reviveError(answer.error);
      },
      close: () => Promise.resolve(),
    });
  }
}
