import type { z } from 'zod';
import { createWithAliases } from './released-names.ts';
import type { WatermarkMethod } from './watermark.ts';

/** Gives `create` the types of the parameters. */
export function defineWatermark<S extends z.ZodObject>(
  method: WatermarkMethod<S>,
): WatermarkMethod<S> {
  return { ...method, create: createWithAliases(method) as WatermarkMethod<S>['create'] };
}
