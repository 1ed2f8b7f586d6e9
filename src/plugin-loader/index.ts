/** Plugins for programs in Node. */

import { resolve } from 'node:path';
import { InputError, quote, withErrorContext } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import { checkOptionNames } from '../core/settings/options.ts';
import { methodsIn, type PluginList } from '../core/settings/plugin.ts';
import { validate } from '../core/settings/schema.ts';
import { nodePlatform } from '../platform/node/index.ts';
import { registerPlugin, unregisterPlugin } from '../plugins/registry.ts';
import { locatePlugin } from './locate-plugin.ts';
import { openPlugin, timeLimit, timeoutSchema } from './open-plugin.ts';

export interface PluginOptions {
  /** Runs the networks of an ONNX pair. Give the platform that uses the pair. Default: the processor. */
  platform?: Platform;
  /** Seconds that the plugin may take to load, and for each call. Default: 300, and three hours for a model's calls and for `builtin:videoseal`. */
  timeout?: number;
}

export interface LoadedPlugin {
  /** The names of its watermarks, for `AutoWatermark.load` and for experiments. */
  watermarks: string[];
  /** The names of its attacks, for `new Editor` and for experiments. */
  attacks: string[];
  /** The names of its metrics, for experiments. */
  metrics: string[];
  /** The names of its models, for `DiffusionConfig` and for experiments. */
  models: string[];
  /** Takes its methods away, and ends its process or thread. Until then, that keeps the program running. */
  close(): Promise<void>;
}

/**
 * Registers the methods of a `.py`, `.js` or `.ts` file, or of the `.json` file that describes an ONNX
 * pair, or of `builtin:videoseal`. A plugin is a program and has all your rights, so load only one that you trust.
 */
export async function loadPlugin(file: string, options: PluginOptions = {}): Promise<LoadedPlugin> {
  checkOptionNames('loadPlugin', options, ['platform', 'timeout']);
  if (typeof file !== 'string')
    throw new InputError(`loadPlugin needs the path of a file, not ${quote(file)}.`);
  const limit = timeLimit(
    validate(timeoutSchema, options.timeout, 'timeout'),
    'If it only needs longer, give loadPlugin a higher timeout.',
  );
  const platform = (): Platform => options.platform ?? nodePlatform();
  return withErrorContext(file, async () => {
    const plugin = await openPlugin(await locatePlugin(file, resolve()), {
      directory: resolve(),
      limit,
      platform,
    });
    try {
      registerPlugin(plugin);
    } catch (error) {
      await plugin.close();
      throw error;
    }
    const namesIn = (list: PluginList): string[] =>
      methodsIn(plugin.record, list).map(({ name }) => name);
    return {
      watermarks: namesIn('WATERMARKS'),
      attacks: namesIn('ATTACKS'),
      metrics: namesIn('METRICS'),
      models: namesIn('MODELS'),
      close() {
        unregisterPlugin(plugin);
        return plugin.close();
      },
    };
  });
}
