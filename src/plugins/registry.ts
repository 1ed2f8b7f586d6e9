/** Puts plugins' methods beside the built-in ones. */

import { z } from 'zod';
import { attacks } from '../attacks/registry.ts';
import { InputError, quote } from '../core/errors.ts';
import type { Method } from '../core/settings/method.ts';
import { missingPlugin, type PluginRecord, pluginSchema } from '../core/settings/plugin.ts';
import { list, text, validate } from '../core/settings/schema.ts';
import { CATALOGUE } from '../diffusion/catalogue.ts';
import { pluginModels } from '../diffusion/plugin-model.ts';
import { metrics } from '../metrics/registry.ts';
import { allWatermarkMethods } from '../watermarks/methods.ts';
import { KNOWN } from '../watermarks/pixel/known-advice.ts';
import { watermarkRegistry } from '../watermarks/registry.ts';
import { methodsOfPlugin } from './methods.ts';
import type { Plugin } from './plugin.ts';

function checkNames(added: readonly Method[], present: readonly Method[], words: string[]): void {
  const taken = new Map(present.map((method) => [method.name, method]));
  for (const method of added) {
    const other = taken.get(method.name);
    if (other || words.includes(method.name))
      throw new InputError(
        `the name ${quote(method.name)} is taken by ${other?.plugin?.file ?? 'Tidemark'}. Choose another.`,
      );
    taken.set(method.name, method);
  }
}

/** Registers all of a plugin's methods, or none if a name is taken. */
export function registerPlugin(plugin: Plugin): void {
  const added = methodsOfPlugin(plugin);
  const marks = added.watermarks.map(({ method }) => method);
  checkNames(marks, allWatermarkMethods(), [KNOWN, 'none']);
  checkNames(added.attacks, attacks.all(), []);
  checkNames(added.metrics, metrics.all(), []);
  const listed = CATALOGUE.map(({ id }) => id);
  checkNames(added.models, pluginModels.all(), listed);
  for (const entry of added.watermarks) watermarkRegistry.register(entry);
  for (const method of added.attacks) attacks.register(method);
  for (const metric of added.metrics) metrics.register(metric);
  for (const model of added.models) pluginModels.register(model);
}

export function unregisterPlugin({ record }: Plugin): void {
  for (const { kind, method } of watermarkRegistry.all())
    if (method.plugin === record) watermarkRegistry.unregister(kind, method.name);
  for (const { name, plugin } of attacks.all()) if (plugin === record) attacks.unregister(name);
  for (const { name, plugin } of metrics.all()) if (plugin === record) metrics.unregister(name);
  for (const { name, plugin } of pluginModels.all())
    if (plugin === record) pluginModels.unregister(name);
}

/** Each plugin that one of these methods comes from. */
export function pluginsOf(methods: readonly Method[]): PluginRecord[] {
  return [...new Set(methods.flatMap(({ plugin }) => plugin ?? []))];
}

/** An experiment's `plugins`: file names that its author wrote, or the records that a run adds. */
export const neededPluginsSchema = list(
  z.union([text(1000, 'A file name.'), pluginSchema], {
    error: 'must be the name of a plugin file, such as "mine.py".',
  }),
  0,
  64,
);

/** A plugin that was renamed or edited counts as loaded, so long as it has the methods in use. */
export function checkPluginsLoaded(
  needed: z.output<typeof neededPluginsSchema>,
  subject: string,
): void {
  const methods = [
    ...allWatermarkMethods(),
    ...attacks.all(),
    ...metrics.all(),
    ...pluginModels.all(),
  ];
  const files = pluginsOf(methods).map(({ file }) => file);
  for (const plugin of needed) {
    const path = typeof plugin === 'string' ? plugin : plugin.file;
    const hasMethods =
      typeof plugin !== 'string' &&
      plugin.methods.every(({ name }) => methods.some((method) => method.name === name));
    if (!hasMethods && !files.includes(path.replace(/^.*[/\\]/, '')))
      throw missingPlugin(path, subject);
  }
}

/**
 * Runs `work` as if the plugins that a run recorded were loaded, so that its report can be built
 * without their code. `work` must be synchronous.
 */
export function withRecordedPlugins<T>(
  { plugins }: { plugins?: readonly PluginRecord[] },
  work: () => T,
): T {
  if (!plugins) return work();
  const all = validate(list(pluginSchema, 0, 64), plugins, 'plugins').map((record) =>
    methodsOfPlugin({
      record,
      call: () => Promise.reject(missingPlugin(record.file)),
      close: () => Promise.resolve(),
    }),
  );
  const recordedWatermarks = all.flatMap((each) => each.watermarks);
  const recordedAttacks = all.flatMap((each) => each.attacks);
  const recordedMetrics = all.flatMap((each) => each.metrics);
  const recordedModels = all.flatMap((each) => each.models);
  return watermarkRegistry.withEntries(recordedWatermarks, () =>
    attacks.withMethods(recordedAttacks, () =>
      metrics.withMethods(recordedMetrics, () => pluginModels.withMethods(recordedModels, work)),
    ),
  );
}
