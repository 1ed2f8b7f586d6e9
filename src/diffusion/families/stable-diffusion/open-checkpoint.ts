import { InputError } from '../../../core/errors.ts';
import type { ModelFile, ModelFiles } from '../../../core/host/files.ts';
import { anyObject } from '../../../core/settings/schema.ts';
import { readConfig, requireFile } from '../../../networks/model-files.ts';
import type { Part } from '../../../networks/part.ts';
import { type GraphRecipe, openBuiltParts } from '../../../networks/safetensors/built-part.ts';
import { buildDecoder, buildEncoder, readAutoencoderConfig } from '../autoencoder-kl/graphs.ts';
import { requireConsistent } from '../shared/config.ts';
import { readDenoiserConfig } from './denoiser-config.ts';
import { buildDenoiser } from './denoiser.ts';
import { buildTextEncoder, readTextConfig } from './text-encoder.ts';

export interface ListedFiles extends ModelFiles {
  /** True if a listing shows, without any download, that there is no such file. */
  lacks?(path: string): boolean;
}

export interface Checkpoint {
  parts: Record<'text_encoder' | 'unet' | 'vae_encoder' | 'vae_decoder', Part>;
  vae: { scaling_factor: number; block_out_channels: number[] };
}

const WEIGHTS = {
  vae: 'vae/diffusion_pytorch_model',
  text: 'text_encoder/model',
  unet: 'unet/diffusion_pytorch_model',
};

/** The half-precision variant comes first: it is half the download, and fits in a browser. */
function variantsOf(stem: string): string[] {
  return [`${stem}.fp16.safetensors`, `${stem}.safetensors`];
}

function missingWeights(stem: string): InputError {
  return new InputError(
    `${stem}.safetensors is missing. Pickles (.bin) are not read, since they can run code, and ` +
      'neither are weights in several shards. Load the model in diffusers, and save it with ' +
      'save_pretrained(folder, safe_serialization=True).',
  );
}

async function openNetworks(
  files: ModelFiles,
  stem: string,
  recipes: GraphRecipe[],
): Promise<Part[]> {
  for (const path of variantsOf(stem)) {
    const file: ModelFile | undefined = await files.open(path);
    if (file) return openBuiltParts(path, file, recipes);
  }
  throw missingWeights(stem);
}

/** Reads a diffusers folder with safetensors weights. Every config is checked before any weights are opened. */
export async function openCheckpoint(
  files: ListedFiles,
  promptLength: number,
): Promise<Checkpoint> {
  const unet = await readDenoiserConfig(files);
  const vae = await readAutoencoderConfig(files);
  const text = await readTextConfig(files);
  // Only this file tells epsilon from v-prediction, so a default would be a guess.
  await requireFile(files, 'scheduler/scheduler_config.json');
  const channels = vae.latent_channels;
  const added = Object.keys(await readConfig(files, 'tokenizer/added_tokens.json', anyObject));
  requireConsistent(
    added.every((token) => /^(<\|(start|end)oftext\|>|!)$/.test(token)),
    'tokenizer/added_tokens.json',
    'added tokens are not implemented',
  );
  requireConsistent(
    unet.in_channels === channels && unet.out_channels === channels,
    'unet/config.json',
    `in_channels and out_channels must be the autoencoder's ${channels}, which rules out inpainting and depth models`,
  );
  requireConsistent(
    unet.cross_attention_dim === text.hidden_size,
    'unet/config.json',
    `cross_attention_dim must be the text encoder's hidden_size, ${text.hidden_size}`,
  );
  requireConsistent(
    promptLength <= text.max_position_embeddings,
    'text_encoder/config.json',
    `max_position_embeddings must cover the tokenizer's ${promptLength} tokens`,
  );
  for (const stem of Object.values(WEIGHTS))
    if (variantsOf(stem).every((path) => files.lacks?.(path))) throw missingWeights(stem);

  const latent = ['batch', channels, 'height', 'width'];
  const guidance = unet.time_cond_proj_dim ? [['batch', unet.time_cond_proj_dim]] : [];
  const [encoder, decoder] = await openNetworks(files, WEIGHTS.vae, [
    {
      name: 'vae_encoder',
      config: vae,
      inputs: [['batch', 3, 'height', 'width']],
      build: (graph, shapes) => buildEncoder(graph, vae, shapes),
    },
    {
      name: 'vae_decoder',
      config: vae,
      inputs: [latent],
      build: (graph, shapes) => buildDecoder(graph, vae, shapes),
    },
  ]);
  const [textEncoder] = await openNetworks(files, WEIGHTS.text, [
    {
      name: 'text_encoder',
      config: text,
      inputs: [['batch', promptLength]],
      // Older versions of transformers saved this list of 0, 1, 2 and so on, which is not a weight.
      unread: /\.position_ids$/,
      build: (graph, shapes) => buildTextEncoder(graph, text, shapes),
    },
  ]);
  const [denoiser] = await openNetworks(files, WEIGHTS.unet, [
    {
      name: 'unet',
      config: unet,
      inputs: [latent, ['batch'], ['batch', promptLength, text.hidden_size], ...guidance],
      build: (graph, shapes) => buildDenoiser(graph, unet, shapes),
    },
  ]);
  return {
    parts: {
      text_encoder: textEncoder,
      unet: denoiser,
      vae_encoder: encoder,
      vae_decoder: decoder,
    },
    vae,
  };
}
