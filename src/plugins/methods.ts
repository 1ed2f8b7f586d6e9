/** A plugin's watermarks and attacks, in the form of the built-in ones. */

import { z } from 'zod';
import type { AttackMethod } from '../attacks/attack.ts';
import { InputError, PluginError } from '../core/errors.ts';
import { hashOf } from '../core/formats/hash.ts';
import { type Random, randomFor, type SampleSeed } from '../core/random/random.ts';
import type { ConfigurableMethod, Settings } from '../core/settings/method.ts';
import { type PluginMethod, type PluginRecord, WATERMARK_KINDS } from '../core/settings/plugin.ts';
import { fields, flag, text } from '../core/settings/schema.ts';
import type { PixelWatermarkMethod } from '../watermarks/pixel/pixel-watermark.ts';
import type { WatermarkEntry } from '../watermarks/watermark-registry.ts';
import type { LatentMethod } from '../watermarks/watermark.ts';
import { checkedDetection, checkedImage, checkedNoise } from './answers.ts';
import type { Plugin, PluginCall } from './plugin.ts';

export interface PluginMethods {
  watermarks: WatermarkEntry[];
  attacks: AttackMethod[];
}

/** The parameter that `keygen` draws and that reports hide. */
const SECRET = 'key';

/** Changes when the plugin or anything that it uses does. The file's own name is no part of it. */
function identityOf({ sha256, files, packages }: PluginRecord): string {
  return hashOf([sha256, files, packages]);
}

/** Small enough for every generator of NumPy and PyTorch. */
const seedFrom = (random: Random): number => random.integer(0, 2 ** 31 - 1);
const seedOf = (seed: SampleSeed = { seed: 0, sample: 0 }): number =>
  seedFrom(randomFor(seed, 'plugin'));

function fieldOf({ default: value, integer }: PluginMethod['parameters'][number]): z.ZodType {
  if (typeof value === 'boolean') return flag('').default(value);
  if (typeof value === 'string') return text(10_000, '').default(value);
  const field = integer ? z.int('must be a whole number.') : z.number('must be a number.');
  return field.default(value);
}

function described(
  plugin: PluginRecord,
  { name, citation, parameters }: PluginMethod,
): ConfigurableMethod & { version: number } {
  const origin = `plugin ${plugin.file}, SHA-256 ${plugin.sha256.slice(0, 16)}`;
  return {
    name,
    title: name,
    summary: `From the plugin ${plugin.file}.`,
    citation: citation ? `${citation.replace(/\.$/, '')}; as the ${origin}` : `The ${origin}`,
    parameters: fields(Object.fromEntries(parameters.map((each) => [each.name, fieldOf(each)]))),
    plugin,
    // Every stage key holds its method's version, so an edit makes exactly those results stale.
    version: 2 + parseInt(identityOf(plugin).slice(0, 13), 16),
  };
}

function keyed({
  parameters,
  score_name = "the plugin's score",
}: PluginMethod): Pick<LatentMethod, 'secrets' | 'freshKey' | 'scoring'> {
  const secret = parameters.find(({ name }) => name === SECRET)?.default;
  const secrets = secret === undefined || typeof secret === 'boolean' ? [] : [SECRET];
  return {
    secrets,
    freshKey(draw) {
      if (secrets.length === 0) return {};
      // NumPy's older generator takes no seed above 32 bits.
      if (typeof secret === 'number') return { [SECRET]: draw(2 ** 32) };
      const words = Array.from({ length: 4 }, () =>
        draw(2 ** 32)
          .toString(16)
          .padStart(8, '0'),
      );
      return { [SECRET]: words.join('') };
    },
    scoring: { published: {}, kindOf: () => ({ name: score_name, published: true }) },
  };
}

type Call = <T>(
  name: string,
  given: PluginCall['arguments'],
  check: (answer: unknown) => T,
) => Promise<T>;

/** Calls one method's functions. An error names the function and the file. */
function callerOf(plugin: Plugin, { name, kind }: PluginMethod, settings: Settings): Call {
  const list = kind === 'attack' ? 'ATTACKS' : 'WATERMARKS';
  return async (called, given, check) => {
    try {
      return check(await plugin.call({ list, name, function: called, arguments: given, settings }));
    } catch (error) {
      if (!(error instanceof PluginError)) throw error;
      throw new PluginError(`${name}.${called} in ${plugin.record.file} ${error.message}`);
    }
  };
}

function pixelMethod(plugin: Plugin, method: PluginMethod): PixelWatermarkMethod {
  const generates = method.kind === 'generator';
  return {
    ...described(plugin.record, method),
    ...keyed(method),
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
    ...described(plugin.record, method),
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
    ...described(plugin.record, method),
    // A report can then show its pictures where the plugin is not loaded.
    storesOutput: true,
    apply: (image, settings, { random }) =>
      callerOf(plugin, method, settings)('apply', [image, seedFrom(random)], checkedImage),
  };
}

export function methodsOfPlugin(plugin: Plugin): PluginMethods {
  const ofKind = (...kinds: PluginMethod['kind'][]): PluginMethod[] =>
    plugin.record.methods.filter(({ kind }) => kinds.includes(kind));
  return {
    watermarks: ofKind(...WATERMARK_KINDS).map((method) =>
      method.kind === 'latent'
        ? { kind: 'latent', method: latentMethod(plugin, method) }
        : { kind: 'pixel', method: pixelMethod(plugin, method) },
    ),
    attacks: ofKind('attack').map((method) => attackMethod(plugin, method)),
  };
}
