import { at, InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { describeParameters, type Settings } from '../core/method.ts';
import { range } from '../core/numbers.ts';
import { anyObject, list, pathTo, validate } from '../core/schema.ts';
import { sizeOf } from '../core/tensor.ts';
import { type Chain, parseChain } from './chain.ts';
import { attacks } from './registry.ts';

/** One list of values in a chain. */
interface Axis {
  step: number;
  parameter: string;
  values: unknown[];
}

function axesOf(steps: Settings[], path: string): Axis[] {
  return steps.flatMap((given, step) => {
    const method = at(pathTo(pathTo(path, step), 'name'), () => attacks.get(given.name));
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

/** One chain for each combination of the values listed in it, named like `JPEG[quality=50]`. */
export function expandSweep(
  label: string,
  value: unknown,
  path: string,
): [label: string, chain: Chain][] {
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
    const chain = steps.map((step) => ({ ...step }));
    const settings = axes.map((axis, place) => {
      const stride = sizeOf(axes.slice(place + 1).map(({ values }) => values.length));
      return `${nameOf(axis)}=${(chain[axis.step][axis.parameter] = axis.values[Math.floor(index / stride) % axis.values.length])}`;
    });
    return [axes.length > 0 ? `${label}[${settings.join(',')}]` : label, parseChain(chain, path)];
  });
}

/** Reads a swept condition's name. With several lists, the last varies and the others name the sweep. */
export function sweepOf(
  label: string,
): { sweep: string; parameter: string; value: number } | undefined {
  const [, base, others, parameter, value] =
    /^(.*)\[(?:([^[\]]*),)?(\w+)=(-?[\d.e+-]+)\]$/.exec(label) ?? [];
  if (!Number.isFinite(Number(value))) return undefined;
  return { sweep: others ? `${base}[${others}]` : base, parameter, value: Number(value) };
}
