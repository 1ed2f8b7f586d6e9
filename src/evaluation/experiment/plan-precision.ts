import type { Runtime } from '../../core/host/runtime.ts';
import { networksOf } from '../../diffusion/model.ts';
import { checkPrecision, describePrecision, precisionKey } from '../../networks/precision.ts';
import { attackerWeightsOf, type Plan } from './plan.ts';

/** The precision in which a plan's diffusion models and autoencoders run. Refuses one that they cannot have. */
export function precisionOfPlan(
  plan: Plan,
  runtime: Runtime,
): { description: string; key?: string } {
  const others = attackerWeightsOf(plan).flatMap((opened) =>
    Object.entries(networksOf(opened)).map(
      ([name, part]) => [`${name} of ${opened.name}`, part] as const,
    ),
  );
  const named = [...Object.entries(plan.hasModel ? plan.model.parts : {}), ...others];
  const parts = named.map(([, part]) => part);
  checkPrecision(parts, runtime);
  return { description: describePrecision(named, runtime), key: precisionKey(parts, runtime) };
}
