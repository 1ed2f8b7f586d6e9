import { at, InputError, quote, suggest } from '../core/errors.ts';
import type { Platform } from '../core/platform.ts';
import { DEFAULT_MODEL } from './catalogue.ts';
import { type Model, readModel } from './model.ts';

/** Opens a catalogue id or a folder. */
export async function openModel(name: string, platform: Platform): Promise<Model> {
  const files = name === DEFAULT_MODEL ? platform.bundled(name) : await platform.folder(name);
  if (!files) {
    throw new InputError(
      `model ${quote(name)} is neither in the catalogue nor a folder. ${suggest(name, [DEFAULT_MODEL])}`,
    );
  }
  return at(`model ${quote(name)}`, () => readModel(name, files));
}
