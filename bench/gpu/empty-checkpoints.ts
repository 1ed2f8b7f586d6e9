/** Stable Diffusion's real configs, with weights that are all zero and take no disk. */

import { hashBytes } from '../../src/core/formats/hash.ts';
import type { ModelFile, ModelFiles } from '../../src/core/host/files.ts';
import type { Platform } from '../../src/core/host/platform.ts';
import { joinBytes, type Shape, sizeOf } from '../../src/core/math/tensor.ts';
import { readAutoencoderConfig } from '../../src/diffusion/families/autoencoder-kl/config.ts';
import { buildDecoder, buildEncoder } from '../../src/diffusion/families/autoencoder-kl/graphs.ts';
import { readWeights } from '../../src/diffusion/families/registry.ts';
import { readSdxlArchitecture } from '../../src/diffusion/families/sdxl/architecture.ts';
import {
  denoiserDimensions,
  readArchitecture,
} from '../../src/diffusion/families/stable-diffusion/open-checkpoint.ts';
import type { Model } from '../../src/diffusion/model.ts';
import { GraphBuilder, type Value } from '../../src/networks/safetensors/graph-builder.ts';

const UNET = {
  sample_size: 64,
  block_out_channels: [320, 640, 1280, 1280],
  down_block_types: [...Array<string>(3).fill('CrossAttnDownBlock2D'), 'DownBlock2D'],
  up_block_types: ['UpBlock2D', ...Array<string>(3).fill('CrossAttnUpBlock2D')],
};
const VAE = {
  block_out_channels: [128, 256, 512, 512],
  down_block_types: Array<string>(4).fill('DownEncoderBlock2D'),
  up_block_types: Array<string>(4).fill('UpDecoderBlock2D'),
  layers_per_block: 2,
};
const CLIP_LARGE = { hidden_size: 768, intermediate_size: 3072, num_attention_heads: 12 };
const SDXL = {
  text_encoder: CLIP_LARGE,
  text_encoder_2: {
    hidden_size: 1280,
    intermediate_size: 5120,
    num_attention_heads: 20,
    num_hidden_layers: 32,
    hidden_act: 'gelu',
    projection_dim: 1280,
  },
  unet: {
    sample_size: 128,
    block_out_channels: [320, 640, 1280],
    down_block_types: ['DownBlock2D', 'CrossAttnDownBlock2D', 'CrossAttnDownBlock2D'],
    up_block_types: ['CrossAttnUpBlock2D', 'CrossAttnUpBlock2D', 'UpBlock2D'],
    transformer_layers_per_block: [1, 2, 10],
    attention_head_dim: [5, 10, 20],
    cross_attention_dim: 2048,
    use_linear_projection: true,
    addition_embed_type: 'text_time',
    addition_time_embed_dim: 256,
    projection_class_embeddings_input_dim: 2816,
  },
};
const CONFIGS = {
  sdxl: SDXL,
  'sdxl-turbo': { ...SDXL, unet: { ...SDXL.unet, sample_size: 64 } },
  sd15: {
    text_encoder: CLIP_LARGE,
    unet: { ...UNET, cross_attention_dim: 768 },
  },
  'sd21-base': {
    text_encoder: {
      hidden_size: 1024,
      intermediate_size: 4096,
      num_attention_heads: 16,
      num_hidden_layers: 23,
      hidden_act: 'gelu',
    },
    unet: {
      ...UNET,
      cross_attention_dim: 1024,
      attention_head_dim: [5, 10, 20, 20],
      use_linear_projection: true,
    },
  },
};
export type Checkpoint = keyof typeof CONFIGS;

/** Notes the tensors that a graph asks for. */
class ShapeCollector extends GraphBuilder {
  readonly shapes = new Map<string, Shape>();

  override weight(name: string, shape: Shape, viewShape = shape): Value {
    this.shapes.set(name, shape);
    return { name, shape: viewShape };
  }
}

/** A file that starts with these bytes, and goes on with zeros. */
export function paddedFile(start: Uint8Array, size = start.length): ModelFile {
  const slice = (from: number, to: number): Promise<Uint8Array> => {
    const bytes = new Uint8Array(to - from);
    bytes.set(start.subarray(from, to));
    return Promise.resolve(bytes);
  };
  const digest = (): Promise<string> => Promise.resolve(hashBytes(start));
  return { size, slice, digest, bytes: () => slice(0, size) };
}

const jsonBytes = (value: object): Uint8Array => new TextEncoder().encode(JSON.stringify(value));

type Dtype = 'F16' | 'F32';

/** The safetensors file that `build` needs. */
function emptyWeights(build: (graph: GraphBuilder) => unknown, dtype: Dtype): ModelFile {
  const collector = new ShapeCollector(new Map(), 'float32');
  build(collector);
  const entries: Record<string, object> = {};
  let end = 0;
  for (const [name, shape] of collector.shapes) {
    const start = end;
    end += (dtype === 'F16' ? 2 : 4) * sizeOf(shape);
    entries[name] = { dtype, shape, data_offsets: [start, end] };
  }
  const header = jsonBytes(entries);
  const prefix = new Uint8Array(BigUint64Array.of(BigInt(header.length)).buffer);
  return paddedFile(joinBytes([prefix, header]), prefix.length + header.length + end);
}

/** `platform` gives the pocket model's tokenizer. Zeros take no memory either, unless they must be converted from `dtype`. */
export async function emptyCheckpoint(
  name: Checkpoint,
  platform: Platform,
  dtype: Dtype = 'F16',
): Promise<Model> {
  const own = new Map<string, ModelFile>();
  const pocket = platform.bundled('pocket');
  const files: ModelFiles = {
    open: (path) =>
      path.startsWith('tokenizer')
        ? pocket.open(path.replace('_2/', '/'))
        : Promise.resolve(own.get(path)),
  };
  own.set('scheduler/scheduler_config.json', paddedFile(jsonBytes({})));
  for (const [folder, config] of Object.entries({ ...CONFIGS[name], vae: VAE }))
    own.set(`${folder}/config.json`, paddedFile(jsonBytes(config)));

  const read = name.startsWith('sdxl') ? readSdxlArchitecture : readArchitecture;
  const { textEncoders, denoiser } = await read(files);
  const inputs = denoiserDimensions(denoiser, 77).map((sizes) =>
    sizes.map((size) => (typeof size === 'number' ? size : 8)),
  );
  const vae = await readAutoencoderConfig(files, 'vae/config.json');
  const latent = [1, 4, 8, 8];
  const builds: Record<string, (graph: GraphBuilder) => unknown> = {
    'unet/diffusion_pytorch_model': (graph) => denoiser.build(graph, inputs),
    'vae/diffusion_pytorch_model': (graph) => [
      buildEncoder(graph, vae, [[1, 3, 64, 64]]),
      buildDecoder(graph, vae, [latent]),
    ],
  };
  for (const recipe of textEncoders)
    builds[`${recipe.name}/model`] = (graph) => recipe.build(graph, [[1, 77]]);
  for (const [stem, build] of Object.entries(builds))
    own.set(`${stem}.safetensors`, emptyWeights(build, dtype));
  return (await readWeights(name, files)) as Model;
}
