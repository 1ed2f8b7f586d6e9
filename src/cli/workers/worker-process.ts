import { type ChildProcess, fork } from 'node:child_process';
import { on } from 'node:events';
import { extname } from 'node:path';
import { DeviceError, reviveError } from '../../core/errors.ts';
import type { Tick } from '../../core/progress.ts';
import { methodsIn } from '../../core/settings/plugin.ts';
import {
  addEffort,
  type Effort,
  noWork,
  type SampleRecord,
} from '../../evaluation/runs/records.ts';
import type { SampleWorker } from '../../evaluation/runs/run.ts';
import { loadedPlugins } from '../plugins.ts';
import type { WorkerAnswer, Order } from './messages.ts';
import { servePlugins } from './shared-plugins.ts';

/** The entry file ends in .ts in a checkout, and in .js in the built package. */
const ENTRY = new URL(`./entry${extname(import.meta.url)}`, import.meta.url);

/** A worker in a process of its own, so that a crash of native code ends in a message. */
export class WorkerProcess implements SampleWorker {
  readonly #child: ChildProcess;
  readonly #answers: AsyncIterator<WorkerAnswer[]>;
  #effort: Effort = { work: noWork() };

  constructor(order: Omit<Order, 'plugins' | 'shared'>, pluginTimeout?: number) {
    const plugins = loadedPlugins();
    const all = [...plugins].map(([path, { record }]) => ({ path, record }));
    const shared = all.filter(({ record }) => methodsIn(record, 'MODELS').length > 0);
    const plugin = all.filter((each) => !shared.includes(each)).map(({ path }) => path);
    // This kind of serialisation keeps Infinity. Standard output belongs to the report.
    this.#child = fork(ENTRY, { serialization: 'advanced', stdio: ['ignore', 2, 2, 'ipc'] });
    this.#answers = on(this.#child, 'message', { close: ['exit'] });
    servePlugins(this.#child, plugins);
    this.#send({ ...order, plugins: { plugin, pluginTimeout }, shared });
  }

  /** The callback swallows the error of sending to a dead process. Its exit is reported through its answers. */
  #send(message: Order | number): void {
    this.#child.send(message, () => undefined);
  }

  async evaluate(sample: number, { tick }: { tick: Tick }): Promise<SampleRecord> {
    this.#send(sample);
    for (;;) {
      const next = await this.#answers.next();
      if (next.done) break;
      const [answer] = next.value;
      if ('error' in answer) throw reviveError(answer.error);
      if ('record' in answer) {
        this.#effort = addEffort(this.#effort, answer.effort);
        return answer.record;
      }
      if ('passes' in answer) await tick(answer.passes, answer.task);
    }
    throw new DeviceError(
      `A worker stopped (${this.#child.signalCode ?? `exit code ${this.#child.exitCode}`}), most likely for lack of memory. ` +
        'Finished work is kept: run the command again, with fewer --workers.',
    );
  }

  close(): Promise<Effort> {
    this.#child.kill();
    return Promise.resolve(this.#effort);
  }
}
