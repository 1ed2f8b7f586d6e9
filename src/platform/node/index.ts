import { readFile, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { availableParallelism, homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Transfers } from '../../core/host/file-store.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { PrecisionChoice } from '../../core/host/runtime.ts';
import { arrayKernels } from '../../core/pixels/kernels.ts';
import { lazy } from '../../core/queue.ts';
import { checkOptionNames } from '../../core/settings/options.ts';
import { withBatch, withPrecision } from '../host-runtime.ts';
import { manifestStoreReader } from '../manifest-store.ts';
import { nodeCodecs, nodeVideo } from './codecs.ts';
import { folderFileStore } from './file-store.ts';
import { folderFiles, openFile } from './files.ts';
import { type Device, nodeRuntime } from './runtime.ts';

export { folderStore } from './folder-store.ts';

export interface NodeOptions {
  /** Where relative paths start. Default: the working directory. */
  directory?: string;
  /** Threads for each network. Default: one for each core. */
  threads?: number;
  /** Latents that the denoiser takes at once. Default: chosen for the device and the model. */
  batch?: number;
  /** The processor, or a GPU provider of onnxruntime-node. Default: cpu. */
  device?: Device;
  /** Of diffusion models. Default: auto, which is fp16 for fp16 files on a GPU that has it, and otherwise fp32. */
  precision?: PrecisionChoice;
  /** Where downloads are kept. Default: TIDEMARK_CACHE, or `tidemark` in the user's cache folder. */
  cache?: string;
  /** Its addresses and its token default to HF_ENDPOINT, TIDEMARK_TRUSTMARK_URL and HF_TOKEN. */
  transfers?: Transfers;
}

export const PACKAGE_ROOT = dirname(
  createRequire(import.meta.url).resolve('tidemark/package.json'),
);

const readManifestStore = manifestStoreReader(() =>
  readFile(createRequire(import.meta.url).resolve('@contentauth/c2pa-wasm/c2pa.wasm')),
);

export function nodePlatform(options: NodeOptions = {}): Platform {
  checkOptionNames('nodePlatform', options, [
    'directory',
    'threads',
    'batch',
    'device',
    'precision',
    'cache',
    'transfers',
  ]);
  const { directory = '.', threads, batch, device = 'cpu', precision, cache, transfers } = options;
  const { TIDEMARK_CACHE, XDG_CACHE_HOME, HF_ENDPOINT, HF_TOKEN } = process.env;
  const trustmarkUrl = process.env.TIDEMARK_TRUSTMARK_URL;
  return {
    host: `Node ${process.versions.node} on ${process.platform} ${process.arch}`,
    kernels: arrayKernels,
    codecs: nodeCodecs,
    video: nodeVideo,
    readManifestStore,
    files: folderFileStore(
      cache ?? (TIDEMARK_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'tidemark')),
    ),
    transfers: { endpoint: HF_ENDPOINT, token: HF_TOKEN, trustmarkUrl, ...transfers },
    runtime: lazy(async () =>
      withPrecision(
        withBatch(await nodeRuntime(device, threads ?? availableParallelism()), batch),
        precision,
      ),
    ),
    bundled: (folder) => folderFiles(join(PACKAGE_ROOT, 'models', folder)),
    async folder(path) {
      const found = await stat(resolve(directory, path)).catch(() => undefined);
      return found?.isDirectory() ? folderFiles(resolve(directory, path)) : undefined;
    },
    openFile: (path) => openFile(resolve(directory, path)),
  };
}
