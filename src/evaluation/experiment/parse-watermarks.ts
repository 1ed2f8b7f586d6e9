/** An experiment's watermarks. A list in place of a number is an ablation, which gives a watermark for each value. */

import type { z } from 'zod';
import { InputError, quote } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { sizeOf } from '../../core/math/tensor.ts';
import { describeParameters, type Settings } from '../../core/settings/method.ts';
import { fields, list, pathTo, text } from '../../core/settings/schema.ts';
import { secretsOf, watermarkMethod } from '../../watermarks/methods.ts';
import { parseWatermark } from '../../watermarks/spec.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';

/** Makes a watermark a point of an ablation. Its values are those of its own settings. */
export const ablationPlaceSchema = fields({
  watermark: text(200, 'The label that all the points began with.'),
  parameters: list(text(200, 'A parameter that varies.'), 1, LIMITS.watermarks),
});

export type AblationPlace = z.output<typeof ablationPlaceSchema>;

/** Such as `NAME[strength=2]`. */
export function ablationLabel(
  label: string,
  parameters: readonly string[],
  settings: Settings,
): string {
  const values = parameters.map((name) => `${name}=${String(settings[name])}`);
  return values.length > 0 ? `${label}[${values.join(',')}]` : label;
}

/** The numbers of an entry that are given as lists. A fault in its name is left for `parseWatermark` to report. */
function listedParameters(entry: Settings, path: string): string[] {
  const lists = Object.keys(entry).filter((name) => Array.isArray(entry[name]));
  if (lists.length === 0) return [];
  let method;
  try {
    method = watermarkMethod(entry.algorithm_name);
  } catch {
    return [];
  }
  const numbers = describeParameters(method).filter(
    ({ type }) => type === 'number' || type === 'integer',
  );
  const listed = lists.filter((name) => numbers.some((parameter) => parameter.name === name));
  for (const name of listed) {
    const values = entry[name] as unknown[];
    if (secretsOf(method).includes(name))
      throw new InputError(
        `${pathTo(path, name)} is a secret, which a label must not show. To try several keys, list seeds and set "vary_keys".`,
      );
    if (values.length === 0 || new Set(values).size < values.length)
      throw new InputError(`${pathTo(path, name)} must list different values, and at least one.`);
  }
  return listed;
}

function expand(value: unknown, path: string): [spec: WatermarkSpec, place?: AblationPlace][] {
  const entry = (value ?? {}) as Settings;
  const parameters = typeof value === 'object' ? listedParameters(entry, path) : [];
  if (parameters.length === 0) return [[parseWatermark(value, path)]];
  const count = sizeOf(parameters.map((name) => (entry[name] as unknown[]).length));
  if (count > LIMITS.watermarks)
    throw new InputError(
      `${path} expands to ${count} watermarks, past the limit of ${LIMITS.watermarks}. List fewer values.`,
    );
  const combinations = parameters.reduce(
    (all, name) =>
      all.flatMap((each) => (entry[name] as unknown[]).map((one) => ({ ...each, [name]: one }))),
    [entry],
  );
  return combinations.map((settings) => {
    const { label: watermark } = parseWatermark(settings, path);
    const label = ablationLabel(watermark, parameters, settings);
    return [parseWatermark({ ...settings, label }, path), { watermark, parameters }];
  });
}

/** `stated` are the places of an experiment that was expanded before. */
export function parseWatermarks(
  values: readonly unknown[],
  stated: Record<string, AblationPlace> = {},
): { watermarks: WatermarkSpec[]; ablations?: Record<string, AblationPlace> } {
  const specs = new Map<string, WatermarkSpec>();
  const places = new Map(Object.entries(stated));
  for (const [index, value] of values.entries()) {
    const path = pathTo('watermarks', index);
    for (const [spec, place] of expand(value, path)) {
      if (specs.has(spec.label))
        throw new InputError(
          `${path} repeats the label ${quote(spec.label)}. Give it a "label" of its own.`,
        );
      specs.set(spec.label, spec);
      if (place) places.set(spec.label, place);
    }
    if (specs.size > LIMITS.watermarks)
      throw new InputError(
        `watermarks expands to more than the limit of ${LIMITS.watermarks}. List fewer values, or split the experiment.`,
      );
  }
  for (const [label, { parameters }] of places)
    if (!parameters.every((name) => typeof specs.get(label)?.[name] === 'number'))
      throw new InputError(
        `${pathTo('ablations', label)} names no numbers of the watermark with that label. Correct it, or remove it.`,
      );
  return {
    watermarks: [...specs.values()],
    ...(places.size > 0 && { ablations: Object.fromEntries(places) }),
  };
}
