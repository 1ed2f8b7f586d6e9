import type { FileStore } from '../../core/host/file-store.ts';
import type { Precision } from '../../core/host/runtime.ts';
import { sum } from '../../core/math/numbers.ts';
import { sizeOf } from '../../core/math/tensor.ts';
import { CATALOGUE } from '../../diffusion/catalogue.ts';
import { type ModelSummary, sourceNameOf } from '../../diffusion/open-model.ts';
import type { Size } from '../../diffusion/settings.ts';
import { CachedFiles, findManifest } from '../../networks/downloads/cached-files.ts';
import { requireFile } from '../../networks/model-files.ts';
import { readShardHeaders, type Shard } from '../../networks/safetensors/shards.ts';

/** What decides the precision in which a model runs. */
export interface WeightsFormat {
  storedAs: Precision;
  /** An ONNX export keeps the precision that it is stored in. */
  isExport: boolean;
}

/** What the time of one pass depends on, besides the machine. */
export interface DenoiserSize extends WeightsFormat {
  model: string;
  parameters: number;
  /** The latent's width × height × frames. */
  positions: number;
  /** The same at the model's own size. */
  ownPositions: number;
}

/** Along a side, in Stable Diffusion and the pocket models. A stored summary does not say. */
const PIXELS_PER_LATENT = 8;

type Weights = WeightsFormat & { parameters: number };

/** An export is too large to read for this, so its count follows from its bytes. */
function exportOf(bytes: number, storedAs: Precision): Weights {
  return { parameters: bytes / (storedAs === 'fp16' ? 2 : 4), storedAs, isExport: true };
}

/** By the files' hashes, since every edit of the form asks again. */
const checkpoints = new Map<string, Weights>();

async function readCheckpoint(shards: Shard[]): Promise<Weights> {
  const tensors = [...(await readShardHeaders(shards)).values()];
  return {
    parameters: sum(tensors.map(({ shape }) => sizeOf(shape))),
    storedAs: tensors.some(({ dtype }) => dtype === 'F16') ? 'fp16' : 'fp32',
    isExport: false,
  };
}

async function readWeights(name: string, store: FileStore): Promise<Weights> {
  const entry = CATALOGUE.find(({ id }) => id === name);
  if (entry && !entry.hub) return exportOf(entry.bytes, 'fp32');
  const manifest = await findManifest(store, sourceNameOf(name));
  // A DDPM's files may lie at the top of its folder.
  const files = Object.entries(manifest.files).filter(
    ([path, { digest }]) => digest && /^(unet\/)?[^/]+$/.test(path),
  );
  const checkpoint = files.filter(([path]) => path.endsWith('.safetensors'));
  if (checkpoint.length === 0) {
    const isHalf = Boolean(entry?.checkpoint) || /fp16/i.test(name);
    return exportOf(sum(files.map(([, { stored }]) => stored)), isHalf ? 'fp16' : 'fp32');
  }
  const cached = new CachedFiles(store, manifest);
  const shards: Shard[] = [];
  for (const [name] of checkpoint) shards.push({ name, file: await requireFile(cached, name) });
  const digests = checkpoint.map(([, { digest }]) => digest).join();
  const weights = checkpoints.get(digests) ?? (await readCheckpoint(shards));
  checkpoints.set(digests, weights);
  return weights;
}

/** Of a built-in or stored model, without opening it. */
export async function denoiserSize(
  model: string,
  { defaults, hasAutoencoder = true }: Omit<ModelSummary, 'name'>,
  size: Size,
  store: FileStore,
): Promise<DenoiserSize> {
  const positionsOf = ({ width, height, num_frames = 1 }: Size): number =>
    (width * height * num_frames) / (hasAutoencoder ? PIXELS_PER_LATENT ** 2 : 1);
  return {
    model,
    ...(await readWeights(model, store)),
    positions: positionsOf(size),
    ownPositions: positionsOf(defaults),
  };
}
