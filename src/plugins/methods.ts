/** A plugin's watermarks, attacks and metrics, in the form of the built-in ones. */

import type { z } from 'zod';
import type { AttackMethod } from '../attacks/attack.ts';
import { InputError, PluginError } from '../core/errors.ts';
import { hashOf } from '../core/formats/hash.ts';
import { type Random, randomFor, type SampleSeed } from '../core/random/random.ts';
import type { ConfigurableMethod, Settings } from '../core/settings/method.ts';
import { methodsIn, type PluginMethod, type PluginRecord } from '../core/settings/plugin.ts';
import { fields } from '../core/settings/schema.ts';
import { checkSameSize, type PairMetric } from '../metrics/metric.ts';
import { type Examiner, onGrey, wholeOf } from '../watermarks/pixel/examiner.ts';
import { textToBits } from '../watermarks/pixel/message.ts';
import type { PixelWatermarkMethod } from '../watermarks/pixel/pixel-watermark.ts';
import { PSNR_ALTERNATIVE, targetPsnrField } from '../watermarks/pixel/run-parameters.ts';
import type { WatermarkEntry } from '../watermarks/watermark-registry.ts';
import type { Detection, LatentMethod } from '../watermarks/watermark.ts';
import {
  checkedBits,
  checkedDetection,
  checkedImage,
  checkedMeasure,
  checkedNoise,
  logitsOf,
} from './answers.ts';
import { areRandom, firmBits, fixedBits, judgeBits, messageFields } from './multibit.ts';
import { fieldsOf, ownValues, strengthsOf } from './parameters.ts';
import type { Plugin, PluginCall } from './plugin.ts';

export interface PluginMethods {
  watermarks: WatermarkEntry[];
  attacks: AttackMethod[];
  metrics: PairMetric[];
}

/** The parameter that `keygen` draws and that reports hide. */
const SECRET = 'key';

/** Changes when the plugin or anything that it uses does. The file's own name is no part of it. */
function identityOf({ sha256, files, packages }: PluginRecord): string {
  return hashOf([sha256, files, packages]);
}

const versionFrom = (hash: string): number => 2 + parseInt(hash.slice(0, 13), 16);

/** Small enough for every generator of NumPy and PyTorch. */
const seedFrom = (random: Random): number => random.integer(0, 2 ** 31 - 1);
const seedOf = (seed: SampleSeed = { seed: 0, sample: 0 }): number =>
  seedFrom(randomFor(seed, 'plugin'));

function described(
  { record: plugin, hashFiles }: Plugin,
  method: PluginMethod,
  added: Record<string, z.ZodType> = {},
): ConfigurableMethod & { version: number } {
  const { name, citation } = method;
  const origin = `plugin ${plugin.file}, SHA-256 ${plugin.sha256.slice(0, 16)}`;
  return {
    name,
    title: name,
    summary: `From the plugin ${plugin.file}.`,
    citation: citation ? `${citation.replace(/\.$/, '')}; as the ${origin}` : `The ${origin}`,
    parameters: fields({ ...added, ...fieldsOf(method) }),
    plugin,
    hashFiles: (settings) => hashFiles?.(ownValues(method, settings)),
    // Every stage key holds its method's version, so an edit makes exactly those results stale.
    version: versionFrom(identityOf(plugin)),
  };
}

/** A pixel watermark with a `strength` takes `target_psnr` too. */
function describedPixel(
  plugin: Plugin,
  method: PluginMethod,
  added: Record<string, z.ZodType> = {},
): Omit<PixelWatermarkMethod, 'bitsOf' | 'create'> {
  const strengths = strengthsOf(method);
  return {
    ...described(plugin, method, { ...added, ...(strengths && { target_psnr: targetPsnrField }) }),
    ...keyed(method),
    ...(strengths && { strengths, alternatives: PSNR_ALTERNATIVE }),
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
      if (secrets.length === 0 || Array.isArray(secret)) return {};
      // NumPy's older generator takes no seed above 32 bits.
      if (typeof secret !== 'string') return { [SECRET]: draw(2 ** 32) };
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
function callerOf(plugin: Plugin, method: PluginMethod, values: Settings): Call {
  const { name, kind } = method;
  const list = kind === 'attack' ? 'ATTACKS' : kind === 'metric' ? 'METRICS' : 'WATERMARKS';
  const settings = ownValues(method, values);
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

function multibitMethod(plugin: Plugin, method: PluginMethod): PixelWatermarkMethod {
  const length = method.message_length as number;
  return {
    ...describedPixel(plugin, { ...method, score_name: 'bit accuracy' }, messageFields(length)),
    bitsOf: (settings) => fixedBits(settings, length),
    messages: { lengthOf: () => length, areRandom },
    create(settings) {
      const call = callerOf(plugin, method, settings);
      const own = fixedBits(settings, length);
      const minBitAcc = Number(settings.min_bit_acc);
      const textBytes = settings.message
        ? textToBits(String(settings.message)).length / 8
        : undefined;
      const examine: Examiner['examine'] = async (part) => {
        const { read, logits } = await call('decode', [onGrey(part)], (answer) => ({
          read: checkedBits(answer, length),
          logits: logitsOf(answer),
        }));
        return {
          detect(drawn) {
            const isDrawn = drawn !== undefined;
            const verdict = judgeBits(read.bits, drawn ?? own, { isDrawn, minBitAcc });
            return { ...verdict, ...read } as Detection;
          },
          softBits: () => firmBits(read.bits, logits?.length === length ? logits : undefined),
        };
      };
      return {
        // `encode` gets no seed, but the stage keys of ONNX pairs hold one.
        seeded: true,
        weights: plugin.networks && identityOf(plugin.record),
        networks: plugin.networks,
        embed: (image, _onProgress, _seed, bits = own) =>
          call('encode', [image, Array.from(bits, Number)], (answer) =>
            checkedImage(answer, image),
          ),
        detect: async (image, _onProgress, drawn) => (await examine(wholeOf(image))).detect(drawn),
        examiner: { bits: own, capacity: Math.floor(length / 8), textBytes, examine },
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
  };
}
