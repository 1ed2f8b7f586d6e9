import { sum } from '../../../core/math/numbers.ts';
import { anyObject } from '../../../core/settings/schema.ts';
import { readConfig, requireFile } from '../../../networks/model-files.ts';
import type { Part } from '../../../networks/part.ts';
import type { GraphRecipe } from '../../../networks/safetensors/built-part.ts';
import type { LearnedAutoencoder } from '../../autoencoder.ts';
import { readAutoencoderKl } from '../autoencoder-kl/open.ts';
import type { ListedFiles, Replacements } from '../family.ts';
import { requireConsistent } from '../shared/config.ts';
import { openNetworks, requireListed } from '../shared/weights.ts';
import {
  DENOISER_CONFIG,
  DENOISER_RULES,
  type DenoiserConfig,
  readDenoiserConfig,
} from './denoiser-config.ts';
import { buildDenoiser } from './denoiser.ts';
import { buildTextEncoder, readTextConfig, TEXT_RULES, type TextConfig } from './text-encoder.ts';

export interface StableDiffusionNetworks {
  textEncoders: Part[];
  unet: Part;
  autoencoder: LearnedAutoencoder;
}

interface TextRecipe extends Omit<GraphRecipe, 'inputs'> {
  /** Also the name of its folder. */
  name: string;
  config: TextConfig;
  /** The folder of its tokenizer. */
  tokenizer: string;
}

/** The networks in which the versions of Stable Diffusion differ. */
export interface Architecture {
  /** The denoiser reads their states side by side. */
  textEncoders: TextRecipe[];
  denoiser: Pick<GraphRecipe, 'build'> & {
    config: DenoiserConfig;
    /** The inputs that follow those of Stable Diffusion 1. */
    addedInputs?: GraphRecipe['inputs'];
  };
}

export const TOKENIZER = 'tokenizer/';
/** Older versions of transformers saved this list of 0, 1, 2 and so on, which is not a weight. */
export const POSITION_IDS = /\.position_ids$/;
const DENOISER_WEIGHTS = 'unet/diffusion_pytorch_model';

/** That of Stable Diffusion 1 and 2. */
export async function readArchitecture(files: ListedFiles): Promise<Architecture> {
  const unet = await readDenoiserConfig(files, DENOISER_RULES);
  const text = await readTextConfig(files, 'text_encoder/', TEXT_RULES);
  return {
    textEncoders: [
      {
        name: 'text_encoder',
        config: text,
        tokenizer: TOKENIZER,
        unread: POSITION_IDS,
        build: (graph, shapes) => buildTextEncoder(graph, text, shapes),
      },
    ],
    denoiser: { config: unet, build: (graph, shapes) => buildDenoiser(graph, unet, shapes) },
  };
}

async function checkTextEncoder(
  files: ListedFiles,
  { name, config, tokenizer }: TextRecipe,
  promptLength: number,
): Promise<void> {
  const addedPath = `${tokenizer}added_tokens.json`;
  const added = Object.keys(await readConfig(files, addedPath, anyObject));
  requireConsistent(
    added.every((token) => /^(<\|(start|end)oftext\|>|!)$/.test(token)),
    addedPath,
    'added tokens are not implemented',
  );
  requireConsistent(
    promptLength <= config.max_position_embeddings,
    `${name}/config.json`,
    `max_position_embeddings must cover the tokenizer's ${promptLength} tokens`,
  );
  requireListed(files, `${name}/model`);
}

/** The dimensions of each of the denoiser's inputs. */
export function denoiserDimensions(
  { config, addedInputs = [] }: Architecture['denoiser'],
  promptLength: number,
): GraphRecipe['inputs'] {
  return [
    ['batch', config.in_channels, 'height', 'width'],
    ['batch'],
    ['batch', promptLength, config.cross_attention_dim],
    ...(config.time_cond_proj_dim ? [['batch', config.time_cond_proj_dim]] : []),
    ...addedInputs,
  ];
}

/** Reads a diffusers folder with safetensors weights. Every config is checked before any weights are opened. */
export async function openCheckpoint(
  files: ListedFiles,
  { textEncoders: recipes, denoiser }: Architecture,
  promptLength: number,
  { autoencoder: replacement }: Replacements,
): Promise<StableDiffusionNetworks> {
  const { config, build } = denoiser;
  const vae = replacement
    ? { channels: replacement.channels, open: () => Promise.resolve(replacement) }
    : await readAutoencoderKl(files, 'vae/');
  // Only this file tells epsilon from v-prediction, so a default would be a guess.
  await requireFile(files, 'scheduler/scheduler_config.json');
  requireConsistent(
    config.in_channels === vae.channels && config.out_channels === vae.channels,
    DENOISER_CONFIG,
    `in_channels and out_channels must be the autoencoder's ${vae.channels}, which rules out inpainting and depth models`,
  );
  const widths = recipes.map((recipe) => recipe.config.hidden_size);
  requireConsistent(
    config.cross_attention_dim === sum(widths),
    DENOISER_CONFIG,
    `cross_attention_dim must be the text encoder's hidden_size, ${widths.join(' + ')}`,
  );
  for (const recipe of recipes) await checkTextEncoder(files, recipe, promptLength);
  requireListed(files, DENOISER_WEIGHTS);

  const autoencoder = await vae.open();
  const textEncoders: Part[] = [];
  for (const recipe of recipes) {
    const inputs = [['batch', promptLength]];
    textEncoders.push(
      ...(await openNetworks(files, `${recipe.name}/model`, [{ ...recipe, inputs }])),
    );
  }
  const [unet] = await openNetworks(files, DENOISER_WEIGHTS, [
    { name: 'unet', config, inputs: denoiserDimensions(denoiser, promptLength), build },
  ]);
  return { textEncoders, unet, autoencoder };
}
