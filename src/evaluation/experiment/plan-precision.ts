import type { Runtime } from '../../core/host/runtime.ts';
import { type AnyModel, networksOf } from '../../diffusion/model.ts';
import { isPluginModel } from '../../diffusion/plugin-model.ts';
import type { Part } from '../../networks/part.ts';
import { checkPrecision, describePrecision, precisionKey } from '../../networks/precision.ts';
import { attackerWeightsOf, type Plan } from './plan.ts';

interface Precision {
  description: string;
  key?: string;
}

/** The precision in which these networks run. Refuses one that they cannot have. */
function precisionOf(named: (readonly [string, Part])[], runtime: Runtime): Precision {
  const parts = named.map(([, part]) => part);
  checkPrecision(parts, runtime);
  return { description: describePrecision(named, runtime), key: precisionKey(parts, runtime) };
}

/** That of a model, and of `others`. A plugin's model chooses its own, and may say which. */
export function precisionOfModel(
  model: AnyModel | undefined,
  runtime: Runtime,
  others: (readonly [string, Part])[] = [],
): Precision {
  const precision = precisionOf([...Object.entries<Part>(model?.parts ?? {}), ...others], runtime);
  if (!model || !isPluginModel(model)) return precision;
  const own = `${model.name} on ${model.device ?? "its plugin's own device"}`;
  return { ...precision, description: [precision.description, own].filter(Boolean).join(', ') };
}

/** That of a plan's diffusion models and autoencoders. */
export function precisionOfPlan(plan: Plan, runtime: Runtime): Precision {
  const others = attackerWeightsOf(plan).flatMap((opened) =>
    Object.entries(networksOf(opened)).map(
      ([name, part]) => [`${name} of ${opened.name}`, part] as const,
    ),
  );
  return precisionOfModel(plan.model, runtime, others);
}
