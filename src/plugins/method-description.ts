/** What a plugin's method says of itself, in the form of a built-in one. */

import type { z } from 'zod';
import { hashOf } from '../core/formats/hash.ts';
import type { ConfigurableMethod } from '../core/settings/method.ts';
import type { PluginMethod, PluginRecord } from '../core/settings/plugin.ts';
import { fields } from '../core/settings/schema.ts';
import type { PixelWatermarkMethod } from '../watermarks/pixel/pixel-watermark.ts';
import { PSNR_ALTERNATIVE, targetPsnrField } from '../watermarks/pixel/run-parameters.ts';
import type { LatentMethod } from '../watermarks/watermark.ts';
import { fieldsOf, ownValues, strengthsOf } from './parameters.ts';
import type { Plugin } from './plugin.ts';

/** The parameter that `keygen` draws and that reports hide. */
const SECRET = 'key';

/** Changes when the plugin or anything that it uses does. The file's own name is no part of it. */
export function identityOf({ sha256, files, packages }: PluginRecord): string {
  return hashOf([sha256, files, packages]);
}

export const versionFrom = (hash: string): number => 2 + parseInt(hash.slice(0, 13), 16);

export function described(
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
export function describedPixel(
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

export function keyed({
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
