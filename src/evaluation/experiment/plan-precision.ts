import type { Runtime } from '../../core/host/runtime.ts';
import { networksOf } from '../../diffusion/model.ts';
import type { Part } from '../../networks/part.ts';
import { checkPrecision, describePrecision, precisionKey } from '../../networks/precision.ts';
import { attackerWeightsOf, type Plan } from './plan.ts';

interface Precision {
  description: string;
  key?: string;
}

/** The precision in which these networks run. Refuses one that they cannot have. */
export function precisionOf(named: (readonly [string, Part])[], runtime: Runtime): Precision {
  const parts = named.map(([, part]) => part);
  checkPrecision(parts, runtime);
  return { description: describePrecision(named, runtime), key: precisionKey(parts, runtime) };
}

/** That of a plan's diffusion models and autoencoders. */
export function precisionOfPlan(plan: Plan, runtime: Runtime): Precision {
  const others = attackerWeightsOf(plan).flatMap((opened) =>
    Object.entries(networksOf(opened)).map(
      ([name, part]) => [`${name} of ${opened.name}`, part] as const,
    ),
  );
  return precisionOf([...Object.entries(plan.model?.parts ?? {}), ...others], runtime);
}
