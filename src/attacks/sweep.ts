import type { z } from 'zod';
import { InputError, withErrorContext } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { range } from '../core/math/numbers.ts';
import { sizeOf } from '../core/math/tensor.ts';
import { describeParameters, type Settings } from '../core/settings/method.ts';
import {
  anyObject,
  fields,
  integer,
  list,
  pathTo,
  text,
  validate,
} from '../core/settings/schema.ts';
import type { Chain } from './chain.ts';
import { attacks } from './registry.ts';
import { parseChainWithRange } from './search.ts';

/** One list of values in a chain. */
interface Axis {
  step: number;
  parameter: string;
  values: unknown[];
}

/** Makes a condition a point of a sweep. Its value is that parameter of that step of its chain. */
export const sweepPlaceSchema = fields({
  sweep: text(200, "The sweep's name."),
  step: integer(0, LIMITS.chainLength - 1, 'The step that varies, counted from 0.'),
  parameter: text(200, 'The parameter that varies.'),
});

export type SweepPlace = z.output<typeof sweepPlaceSchema>;

function axesOf(steps: Settings[], path: string): Axis[] {
  return steps.flatMap((given, step) => {
    const method = withErrorContext(pathTo(pathTo(path, step), 'name'), () =>
      attacks.get(given.name),
    );
    return describeParameters(method).flatMap(({ name, type }) => {
      const values = given[name];
      if (!Array.isArray(values) || (type !== 'number' && type !== 'integer')) return [];
      if (values.length > 0 && new Set(values).size === values.length)
        return { step, parameter: name, values };
      throw new InputError(
        `${pathTo(pathTo(path, step), name)} must list different values, and at least one.`,
      );
    });
  });
}

/** One chain for each combination of the values listed in it, named like `JPEG[quality=50]`. With several lists, the last varies and the others name the sweep. */
export function expandSweep(
  label: string,
  value: unknown,
  path: string,
): [label: string, chain: Chain, place?: SweepPlace][] {
  const steps = validate(list(anyObject, 0, LIMITS.chainLength), value, path);
  const axes = axesOf(steps, path);
  const count = sizeOf(axes.map(({ values }) => values.length));
  if (count > LIMITS.conditions) {
    throw new InputError(
      `${path} expands to ${count} conditions, past the limit of ${LIMITS.conditions}. List fewer values.`,
    );
  }
  const nameOf = (axis: Axis): string =>
    axes.some((other) => other !== axis && other.parameter === axis.parameter)
      ? `${axis.parameter}_${axis.step + 1}`
      : axis.parameter;
  return range(count).map((index) => {
    const chain = steps.map((step) => ({ ...step })) as Chain;
    const settings: string[] = [];
    for (const [place, axis] of axes.entries()) {
      const stride = sizeOf(axes.slice(place + 1).map(({ values }) => values.length));
      const value = axis.values[Math.floor(index / stride) % axis.values.length];
      chain[axis.step][axis.parameter] = value;
      settings.push(`${nameOf(axis)}=${value}`);
    }
    const last = axes.at(-1);
    if (!last) return [label, parseChainWithRange(chain, path)];
    const sweep = axes.length > 1 ? `${label}[${settings.slice(0, -1).join(',')}]` : label;
    const place = { sweep, step: last.step, parameter: last.parameter };
    return [`${label}[${settings.join(',')}]`, parseChainWithRange(chain, path), place];
  });
}

/** Release 0.1 recorded sweeps only in condition names. A name is trusted only if its value matches the chain. */
function placesInNames(chains: Record<string, Chain>): Record<string, SweepPlace> {
  const places = Object.entries(chains).flatMap(([label, chain]) => {
    const [, base, others, named, value] =
      /^(.*)\[(?:([^[\]]*),)?(\w+)=(-?[\d.e+-]+)\]$/.exec(label) ?? [];
    if (named === undefined) return [];
    // A parameter that two steps sweep has its step's number after it.
    const [, parameter, number] = /^(.*?)(?:_(\d+))?$/.exec(named) as string[];
    const step = number
      ? Number(number) - 1
      : chain.findIndex((each) => each[parameter] === Number(value));
    if (chain[step]?.[parameter] !== Number(value)) return [];
    return [[label, { sweep: others ? `${base}[${others}]` : base, step, parameter }] as const];
  });
  return Object.fromEntries(places);
}

/** The conditions of an experiment that are points of a sweep, by their labels. */
export function sweepPoints({
  attacks: chains,
  sweeps = placesInNames(chains),
}: {
  attacks: Record<string, Chain>;
  sweeps?: Record<string, SweepPlace>;
}): Map<string, SweepPlace & { value: number }> {
  return new Map(
    Object.entries(sweeps).map(([label, place]) => {
      const value = chains[label]?.[place.step]?.[place.parameter];
      if (typeof value === 'number') return [label, { ...place, value }];
      throw new InputError(
        `${pathTo('sweeps', label)} names no number in the chain of that label. Correct it, or remove it.`,
      );
    }),
  );
}
