import { InputError } from '../../../core/errors.ts';
import { parseJson } from '../../../core/formats/text.ts';
import { DEFAULT_MODEL } from '../../../diffusion/catalogue.ts';
import { TEXT_STATES } from '../../../diffusion/conditioner.ts';
import { inputOf } from '../../../diffusion/denoiser.ts';
import { readText } from '../../../networks/model-files.ts';
import { fixedSize } from '../../../networks/part.ts';
import { importedValues } from '../../keys/key-tensors.ts';
import type { ModelContext } from '../../watermark.ts';
import type { RobinSettings } from './settings.ts';

/** Text states that steer away from the mark's traces: imported or fitted ones, or those trained for the pocket model. */
export async function hidingPrompt(
  { tensors: imported, fitted, gradient_steps }: RobinSettings,
  modelContext: ModelContext | undefined,
): Promise<Float32Array | undefined> {
  if (!modelContext) return undefined;
  const { model, platform } = modelContext;
  const opt_acond = imported?.opt_acond ?? fitted?.hiding_prompt;
  const { tokenizer } = model.conditioner;
  if (!tokenizer) {
    if (!opt_acond && !gradient_steps) return undefined;
    throw new InputError(
      `${model.name} reads no prompts, so it can have no hiding prompt. Make a key without gradient_steps or opt_acond.`,
    );
  }
  const { length } = tokenizer;
  if (opt_acond) {
    const width =
      fixedSize(inputOf(model.denoiser.network, TEXT_STATES), 2) ?? opt_acond.shape.at(-1);
    if (!width) throw new InputError('the tensor opt_acond has no shape. Import it again.');
    return importedValues({ opt_acond }, 'opt_acond', length * width);
  }
  if (!model.isPocket) return undefined;
  const state = parseJson(
    await readText(platform.bundled(DEFAULT_MODEL), 'robin/hiding_prompt.json'),
  ) as number[];
  return new Float32Array(length * state.length).map((_, i) => state[i % state.length]);
}
