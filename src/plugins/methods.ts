/** A plugin's watermarks, attacks, metrics and models, in the form of the built-in ones. */

import type { AttackMethod } from '../attacks/attack.ts';
import { InputError } from '../core/errors.ts';
import { hashOf } from '../core/formats/hash.ts';
import { methodsIn, type PluginMethod } from '../core/settings/plugin.ts';
import type { ModelMethod } from '../diffusion/plugin-model.ts';
import { checkSameSize, type PairMetric } from '../metrics/metric.ts';
import type { PixelWatermarkMethod } from '../watermarks/pixel/pixel-watermark.ts';
import type { WatermarkEntry } from '../watermarks/watermark-registry.ts';
import type { LatentMethod } from '../watermarks/watermark.ts';
import { checkedDetection, checkedImage, checkedMeasure, checkedNoise } from './answers.ts';
import { callerOf, seedFrom, seedOf } from './caller.ts';
import { described, describedPixel, identityOf, keyed, versionFrom } from './method-description.ts';
import { modelMethod } from './model-method.ts';
import { multibitMethod } from './multibit-method.ts';
import type { Plugin } from './plugin.ts';

export interface PluginMethods {
  watermarks: WatermarkEntry[];
  attacks: AttackMethod[];
  metrics: PairMetric[];
  models: ModelMethod[];
}

function pixelMethod(plugin: Plugin, method: PluginMethod): PixelWatermarkMethod {
  const generates = method.kind === 'generator';
  return {
    ...describedPixel(plugin, method),
    generates,
    bitsOf: () => '',
    create(settings) {
      const call = callerOf(plugin, method, settings);
      return {
        seeded: true,
        weights: plugin.networks && identityOf(plugin.record),
        networks: plugin.networks,
        detect: (image) => call('detect', [image], checkedDetection),
        async embed(image, _onProgress, seed) {
          if (generates)
            throw new InputError(
              `${method.name} draws its own pictures, so it cannot mark a finished one. Generate a picture with it.`,
            );
          return call('embed', [image, seedOf(seed)], (answer) => checkedImage(answer, image));
        },
        ...(generates && {
          generate: (prompt, seed, marked) =>
            call('generate', [prompt, seedOf(seed), marked], checkedImage),
        }),
      };
    },
  };
}

function latentMethod(plugin: Plugin, method: PluginMethod): LatentMethod {
  return {
    ...described(plugin, method),
    ...keyed(method),
    replacesNoise: false,
    create(settings, { shape }) {
      const call = callerOf(plugin, method, settings);
      return {
        storesOutput: true,
        embed: (data, { seed }) =>
          call('embed_noise', [{ shape, data }, seedOf(seed)], (answer) =>
            checkedNoise(answer, data.length),
          ),
        detect: (data) => call('detect_noise', [{ shape, data }], checkedDetection),
      };
    },
  };
}

function attackMethod(plugin: Plugin, method: PluginMethod): AttackMethod {
  return {
    ...described(plugin, method),
    // A report can then show its pictures where the plugin is not loaded.
    storesOutput: true,
    apply: (image, settings, { random }) =>
      callerOf(plugin, method, settings)('apply', [image, seedFrom(random)], checkedImage),
  };
}

/** An experiment names a metric alone, so its parameters keep their defaults. */
function metricMethod(plugin: Plugin, method: PluginMethod): PairMetric {
  const { parameters: _parameters, hashFiles, version, ...about } = described(plugin, method);
  return {
    ...about,
    kind: 'compared',
    unit: method.unit ?? '',
    higherIsBetter: method.higher_is_better ?? true,
    get version() {
      const files = hashFiles?.({});
      return files ? versionFrom(hashOf([version, files])) : version;
    },
    measure(image, reference) {
      checkSameSize(image, reference);
      return callerOf(plugin, method, {})('measure', [image, reference], checkedMeasure);
    },
  };
}

function watermarkEntryOf(plugin: Plugin, method: PluginMethod): WatermarkEntry {
  if (method.kind === 'latent') return { kind: 'latent', method: latentMethod(plugin, method) };
  const adapt = method.kind === 'multibit' ? multibitMethod : pixelMethod;
  return { kind: 'pixel', method: adapt(plugin, method) };
}

export function methodsOfPlugin(plugin: Plugin): PluginMethods {
  const { record } = plugin;
  return {
    watermarks: methodsIn(record, 'WATERMARKS').map((method) => watermarkEntryOf(plugin, method)),
    attacks: methodsIn(record, 'ATTACKS').map((method) => attackMethod(plugin, method)),
    metrics: methodsIn(record, 'METRICS').map((method) => metricMethod(plugin, method)),
    models: methodsIn(record, 'MODELS').map((method) => modelMethod(plugin, method)),
  };
}
