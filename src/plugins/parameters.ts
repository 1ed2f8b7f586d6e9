/** The schema of a plugin's parameters. */

import { z } from 'zod';
import type { Settings } from '../core/settings/method.ts';
import { listValue, parameterValue, type PluginMethod } from '../core/settings/plugin.ts';
import { flag, text } from '../core/settings/schema.ts';
import type { StrengthRange } from '../watermarks/pixel/pixel-watermark.ts';

/** How far from its default a plugin's strength is tried, as a factor. */
const REACH = 1000;

function fieldOf({ default: value, integer }: PluginMethod['parameters'][number]): z.ZodType {
  if (typeof value === 'boolean') return flag('').default(value);
  if (typeof value === 'string') return text(10_000, '').default(value);
  if (typeof value === 'number')
    return (integer ? z.int('must be a whole number.') : z.number('must be a number.')).default(
      value,
    );
  // The plugin's side fills these in, since the stage keys and key files of release 0.2 lack them.
  return (value === null ? parameterValue : listValue.nullable())
    .optional()
    .meta({ default: value });
}

export function fieldsOf({ parameters }: PluginMethod): Record<string, z.ZodType> {
  return Object.fromEntries(parameters.map((each) => [each.name, fieldOf(each)]));
}

/** The value of each of the method's own parameters, without those that Tidemark adds. */
export function ownValues({ parameters }: PluginMethod, settings: Settings): Settings {
  return Object.fromEntries(
    parameters.map(({ name, default: usual }) => [
      name,
      settings[name] === undefined ? usual : settings[name],
    ]),
  );
}

/** Undefined if it has no numeric `strength`, or tunes itself with a `target_psnr` of its own. */
export function strengthsOf({ kind, parameters }: PluginMethod): StrengthRange | undefined {
  const { default: given, integer } = parameters.find(({ name }) => name === 'strength') ?? {};
  const tunesItself = parameters.some(({ name }) => name === 'target_psnr');
  if (kind === 'generator' || typeof given !== 'number' || tunesItself) return undefined;
  const usual = given > 0 ? given : 1;
  return { usual, min: integer ? 1 : usual / REACH, max: usual * REACH, integer };
}
