import type { z } from 'zod';
import { InputError, withErrorContext } from '../../../core/errors.ts';
import type { ModelFiles } from '../../../core/host/files.ts';
import { anyObject, validate } from '../../../core/settings/schema.ts';
import { readConfig, requireFile } from '../../../networks/model-files.ts';

export const ARCHITECTURE_REMEDY =
  'Use a Stable Diffusion 1, 2 or XL text-to-image model, or a DDPM.';

/** Sorts every option of a network's config.json, so that none is passed over by accident. */
export interface ConfigRules<S extends z.ZodObject> {
  /** The options that the graph follows. */
  schema: S;
  /** The options of which only one value is implemented. */
  fixed: Record<string, unknown>;
  /** The options that cannot change the network's output at inference. */
  inert: readonly string[];
}

/** The rules of a variant that implements more options. These are no longer fixed. */
export function withOptions<S extends z.ZodObject>(
  rules: ConfigRules<z.ZodObject>,
  schema: S,
): ConfigRules<S> {
  const stillFixed = Object.entries(rules.fixed).filter(
    ([key]) => !Object.hasOwn(schema.shape, key),
  );
  return { ...rules, schema, fixed: Object.fromEntries(stillFixed) };
}

/** Reads a config.json, and refuses any option or value that is not implemented. */
export async function readNetworkConfig<S extends z.ZodObject>(
  files: ModelFiles,
  path: string,
  { schema, fixed, inert }: ConfigRules<S>,
): Promise<z.output<S>> {
  await requireFile(files, path);
  const given = await readConfig(files, path, anyObject);
  return withErrorContext(path, () => {
    for (const [key, value] of Object.entries(given)) {
      const text = JSON.stringify(value);
      const isAllowed = Object.hasOwn(fixed, key)
        ? text === JSON.stringify(fixed[key])
        : key.startsWith('_') || Object.hasOwn(schema.shape, key) || inert.includes(key);
      if (!isAllowed)
        throw new InputError(
          `${key} is ${text.slice(0, 80)}, which Tidemark does not implement. ${ARCHITECTURE_REMEDY}`,
        );
    }
    return validate(schema, given, '');
  });
}

/** The class of diffusers that a config.json is for, if there is such a file. */
export async function classOf(files: ModelFiles, path: string): Promise<unknown> {
  return (await readConfig(files, path, anyObject))._class_name;
}

/** Refuses options that contradict each other. */
export function requireConsistent(holds: boolean, path: string, rule: string): void {
  if (!holds) throw new InputError(`${path}: ${rule}. ${ARCHITECTURE_REMEDY}`);
}

export function requireBlockForEachLevel(
  config: Record<'block_out_channels' | 'down_block_types' | 'up_block_types', unknown[]>,
  path: string,
): void {
  const levels = config.block_out_channels.length;
  requireConsistent(
    config.down_block_types.length === levels && config.up_block_types.length === levels,
    path,
    'the lists of blocks must be as long as block_out_channels',
  );
}
