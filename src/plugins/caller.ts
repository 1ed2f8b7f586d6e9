import { PluginError } from '../core/errors.ts';
import { type Random, randomFor, type SampleSeed } from '../core/random/random.ts';
import type { Settings } from '../core/settings/method.ts';
import { listOf, type PluginMethod } from '../core/settings/plugin.ts';
import { ownValues } from './parameters.ts';
import type { Plugin, PluginCall } from './plugin.ts';

/** Small enough for every generator of NumPy and PyTorch. */
export const seedFrom = (random: Random): number => random.integer(0, 2 ** 31 - 1);
export const seedOf = (seed: SampleSeed = { seed: 0, sample: 0 }): number =>
  seedFrom(randomFor(seed, 'plugin'));

type Call = <T>(
  name: string,
  given: PluginCall['arguments'],
  check: (answer: unknown) => T,
) => Promise<T>;

/** Calls one method's functions. An error names the function and the file. */
export function callerOf(plugin: Plugin, method: PluginMethod, values: Settings): Call {
  const { name } = method;
  const list = listOf(method);
  const settings = ownValues(method, values);
  return async (called, given, check) => {
    try {
      return check(await plugin.call({ list, name, function: called, arguments: given, settings }));
    } catch (error) {
      if (!(error instanceof PluginError)) throw error;
      const subject = called === 'describe' ? name : `${name}.${called}`;
      throw new PluginError(`${subject} in ${plugin.record.file} ${error.message}`);
    }
  };
}
