/** The option --plugin, which is the only way in which the command line ever runs a user's code. */

import type { Command } from 'commander';
import { withErrorContext } from '../core/errors.ts';
import { validate } from '../core/settings/schema.ts';
import { locatePlugin, READY_PLUGINS } from '../plugin-loader/locate-plugin.ts';
import {
  DEFAULT_MODEL_TIMEOUT,
  DEFAULT_TIMEOUT,
  timeLimit,
  openPlugin,
  type PluginHost,
  timeoutSchema,
} from '../plugin-loader/open-plugin.ts';
import type { Plugin } from '../plugins/plugin.ts';
import { registerPlugin, unregisterPlugin } from '../plugins/registry.ts';
import { HERE, numeric } from './io.ts';
import { commandPlatform, type MachineOptions } from './platform.ts';

export interface PluginFlags {
  plugin?: string[];
  pluginTimeout?: number;
}

/** By real path. */
const loaded = new Map<string, Plugin>();

export const loadedPlugins = (): ReadonlyMap<string, Plugin> => loaded;

function hostFor(options: PluginFlags & MachineOptions): PluginHost {
  const limit = timeLimit(
    options.pluginTimeout,
    'If it only needs longer, raise --plugin-timeout.',
  );
  return { directory: HERE, limit, platform: () => commandPlatform(options) };
}

/** Registers the methods of each file. Call {@link closePlugins} before the process ends. */
export async function loadPlugins(options: PluginFlags & MachineOptions): Promise<Plugin[]> {
  validate(timeoutSchema, options.pluginTimeout, '--plugin-timeout');
  for (const file of options.plugin ?? []) {
    await withErrorContext(file, async () => {
      const location = await locatePlugin(file, HERE);
      if (loaded.has(location.path)) return;
      const plugin = await openPlugin(location, hostFor(options));
      loaded.set(location.path, plugin);
      registerPlugin(plugin);
    });
  }
  return [...loaded.values()];
}

export async function closePlugins(): Promise<void> {
  const plugins = [...loaded.values()];
  loaded.clear();
  plugins.forEach(unregisterPlugin);
  await Promise.all(plugins.map((plugin) => plugin.close()));
}

/** What to add, if `error` says that a watermark, an attack or a model is unknown. */
export function pluginHint({ message }: Error): string | undefined {
  if (loaded.size === 0 && /model "[^"]*" is not a catalogue id/.test(message))
    return "If it is a plugin's model, add --plugin with its file.";
  const [, name] = /unknown (?:watermark|attack) "([^"]*)/.exec(message) ?? [];
  if (name === undefined) return undefined;
  const ready = READY_PLUGINS.find(({ watermarks }) => watermarks.includes(name));
  return ready
    ? `For ${name}, add --plugin ${ready.name}.`
    : 'If it is a method of your own, add --plugin with its file.';
}

export function withTimeoutOption(command: Command): Command {
  return command.option(
    '--plugin-timeout <seconds>',
    `how long a plugin may take to load, and for each call (default: ${DEFAULT_TIMEOUT}, and ${DEFAULT_MODEL_TIMEOUT} for a model's calls and for builtin:videoseal)`,
    numeric('--plugin-timeout'),
  );
}

export function withPluginOptions(command: Command): Command {
  command.option(
    '--plugin <file>',
    'a .py, .js or .ts file with watermarks, attacks, metrics or models of your own, the .json of an ONNX pair, or builtin:videoseal (untested on its published weights); may be repeated',
    (file, earlier: string[] = []) => [...earlier, file],
  );
  return withTimeoutOption(command).hook('preAction', async () => {
    await loadPlugins(command.opts());
  });
}
