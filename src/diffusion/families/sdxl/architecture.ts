import type { ModelFiles } from '../../../core/host/files.ts';
import { type Architecture, POSITION_IDS, TOKENIZER } from '../stable-diffusion/open-checkpoint.ts';
import { readTextConfig, TEXT_RULES } from '../stable-diffusion/text-encoder.ts';
import {
  buildSdxlDenoiser,
  readSdxlDenoiserConfig,
  type SdxlDenoiserConfig,
  SIZE_COUNT,
} from './denoiser.ts';
import {
  buildFirstEncoder,
  buildSecondEncoder,
  type ProjectedTextConfig,
  readProjectedTextConfig,
  unreadByFirstEncoder,
} from './text-encoders.ts';

export const SECOND_TOKENIZER = 'tokenizer_2/';

export interface SdxlArchitecture extends Architecture {
  configs: { unet: SdxlDenoiserConfig; second: ProjectedTextConfig };
}

export async function readSdxlArchitecture(files: ModelFiles): Promise<SdxlArchitecture> {
  const first = await readTextConfig(files, 'text_encoder/', TEXT_RULES);
  const second = await readProjectedTextConfig(files);
  const unet = await readSdxlDenoiserConfig(files, second.projection_dim);
  // The same weights and config give other states in Stable Diffusion 1, so the identity must differ.
  const firstConfig = { ...first, states: 'penultimate' };
  return {
    configs: { unet, second },
    textEncoders: [
      {
        name: 'text_encoder',
        config: firstConfig,
        tokenizer: TOKENIZER,
        unread: unreadByFirstEncoder(first),
        build: (graph, shapes) => buildFirstEncoder(graph, first, shapes),
      },
      {
        name: 'text_encoder_2',
        config: second,
        tokenizer: SECOND_TOKENIZER,
        unread: POSITION_IDS,
        build: (graph, shapes) => buildSecondEncoder(graph, second, shapes),
      },
    ],
    denoiser: {
      config: unet,
      addedInputs: [
        ['batch', second.projection_dim],
        ['batch', SIZE_COUNT],
      ],
      build: (graph, shapes) => buildSdxlDenoiser(graph, unet, shapes),
    },
  };
}
