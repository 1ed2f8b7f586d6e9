import type { Part } from '../../../networks/part.ts';
import { type Conditioner, textConditioning } from '../../conditioner.ts';
import type { Tokenizer } from '../../tokenizer.ts';

/** Gives the last states of one CLIP text encoder. */
export function clipConditioner(tokenizer: Tokenizer, text_encoder: Part): Conditioner {
  const shape = [tokenizer.length];
  return {
    networks: { text_encoder },
    tokenizer,
    async encode(prompt, run) {
      const ids = Float32Array.from(tokenizer.encode(prompt));
      const known = new Map([
        ['input_ids', { shape, data: ids }],
        ['attention_mask', { shape, data: ids.map(() => 1) }],
      ]);
      const inputs = text_encoder.inputs.map(({ name }) => known.get(name));
      return textConditioning(await run('text_encoder', inputs, ['last_hidden_state']), tokenizer);
    },
  };
}
