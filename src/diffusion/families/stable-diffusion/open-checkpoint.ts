import { anyObject } from '../../../core/settings/schema.ts';
import { readConfig, requireFile } from '../../../networks/model-files.ts';
import type { Part } from '../../../networks/part.ts';
import type { Autoencoder } from '../../autoencoder.ts';
import { readAutoencoderKl } from '../autoencoder-kl/open.ts';
import type { ListedFiles, Replacements } from '../family.ts';
import { requireConsistent } from '../shared/config.ts';
import { openNetworks, requireListed } from '../shared/weights.ts';
import { readDenoiserConfig } from './denoiser-config.ts';
import { buildDenoiser } from './denoiser.ts';
import { buildTextEncoder, readTextConfig } from './text-encoder.ts';

export interface StableDiffusionNetworks {
  textEncoder: Part;
  unet: Part;
  autoencoder: Required<Autoencoder>;
}

const WEIGHTS = { text: 'text_encoder/model', unet: 'unet/diffusion_pytorch_model' };

/** Reads a diffusers folder with safetensors weights. Every config is checked before any weights are opened. */
export async function openCheckpoint(
  files: ListedFiles,
  promptLength: number,
  { autoencoder: replacement }: Replacements,
): Promise<StableDiffusionNetworks> {
  const unet = await readDenoiserConfig(files);
  const vae = replacement
    ? { channels: replacement.channels, open: () => Promise.resolve(replacement) }
    : await readAutoencoderKl(files, 'vae/');
  const text = await readTextConfig(files);
  // Only this file tells epsilon from v-prediction, so a default would be a guess.
  await requireFile(files, 'scheduler/scheduler_config.json');
  const { channels } = vae;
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
  for (const stem of Object.values(WEIGHTS)) requireListed(files, stem);

  const latent = ['batch', channels, 'height', 'width'];
  const guidance = unet.time_cond_proj_dim ? [['batch', unet.time_cond_proj_dim]] : [];
  const autoencoder = await vae.open();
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
  return { textEncoder, unet: denoiser, autoencoder };
}
