import { range } from '../../../core/math/numbers.ts';
import type { Part } from '../../../networks/part.ts';
import { type Conditioner, type Conditioning, textConditioning } from '../../conditioner.ts';
import type { RunItem } from '../../loaded-networks.ts';
import type { Tokenizer } from '../../tokenizer.ts';
import { POOLED, SIZE_COUNT, SIZES } from './denoiser.ts';
import { type ProjectedTextConfig, TOKEN_ROWS } from './text-encoders.ts';

/** What SDXL's published config states, although CLIP's last token has the highest id. */
const OUTDATED_END_ID = 2;

/** The place of the token that stands for the whole prompt, as transformers finds it. */
function pooledPlace(ids: number[], { eos_token_id: stated }: ProjectedTextConfig): number {
  return Math.max(0, ids.indexOf(stated === OUTDATED_END_ID ? Math.max(...ids) : stated));
}

async function tokenRows(run: RunItem, name: string, ids: number[]): Promise<Float32Array[]> {
  const input = { shape: [ids.length], data: Float32Array.from(ids) };
  const values = await run(name, [input], [TOKEN_ROWS]);
  const width = values.length / ids.length;
  return range(ids.length).map((i) => values.subarray(i * width, (i + 1) * width));
}

/** Zeros for all that comes from the prompt. The sizes stay. */
function withZeros(conditioning: Conditioning): Conditioning {
  const entries = Object.entries(conditioning).map(
    ([name, { shape, data }]) =>
      [name, { shape, data: name === SIZES ? data : new Float32Array(data.length) }] as const,
  );
  return Object.fromEntries(entries);
}

/** `config` is the second encoder's, and `forcesZeros` the pipeline's `force_zeros_for_empty_prompt`. */
export function sdxlConditioner(
  [tokenizer, secondTokenizer]: Tokenizer[],
  [text_encoder, text_encoder_2]: Part[],
  config: ProjectedTextConfig,
  forcesZeros: boolean,
): Conditioner {
  return {
    networks: { text_encoder, text_encoder_2 },
    tokenizer,
    async encode(prompt, run, { width, height }) {
      const ids = secondTokenizer.encode(prompt);
      const first = await tokenRows(run, 'text_encoder', tokenizer.encode(prompt));
      const second = await tokenRows(run, 'text_encoder_2', ids);
      const stateWidth = first[0].length + config.hidden_size;
      const states = new Float32Array(ids.length * stateWidth);
      for (const [i, row] of first.entries()) {
        states.set(row, i * stateWidth);
        states.set(second[i].subarray(0, config.hidden_size), i * stateWidth + row.length);
      }
      const pooled = second[pooledPlace(ids, config)].slice(config.hidden_size);
      return {
        ...textConditioning(states, tokenizer),
        [POOLED]: { shape: [pooled.length], data: pooled },
        [SIZES]: { shape: [SIZE_COUNT], data: Float32Array.of(height, width, 0, 0, height, width) },
      };
    },
    unguided: forcesZeros ? withZeros : undefined,
  };
}
