import { InputError, messageOf, TidemarkError } from '../../core/errors.ts';
import { hashBytes } from '../../core/formats/hash.ts';
import type { Transfers } from '../../core/host/file-store.ts';
import type { ModelFiles } from '../../core/host/files.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { PrecisionChoice, Runtime } from '../../core/host/runtime.ts';
import { lazy } from '../../core/queue.ts';
import { withBatch, withPrecision } from '../host-runtime.ts';
import { manifestStoreReader } from '../manifest-store.ts';
import { type BackendChoice, chooseBackend, describeAdapter, findAdapter } from './adapter.ts';
import { browserCodecs, browserVideo } from './codecs.ts';
import { databaseFileStore } from './file-store.ts';
import { GPU_BUILD } from './gpu/wasm-paths.ts';
import { browserKernels } from './kernels.ts';

export { databaseStore } from './stage-store.ts';

export interface BrowserOptions {
  /** Where the package's `models/` folder is served, with a slash at the end. */
  modelsUrl: string;
  /** Default: WebGPU on a real GPU, and otherwise WebAssembly. */
  backend?: BackendChoice;
  /** For WebAssembly. Default: one for each core, up to 8. */
  threads?: number;
  /** Latents that the denoiser takes at once. Default: chosen for the device and the model. */
  batch?: number;
  /** Of diffusion models. Default: auto, which is fp16 for fp16 files on a GPU that has it, and otherwise fp32. */
  precision?: PrecisionChoice;
  /** Allows downloads. Without it, only stored models open. */
  transfers?: Transfers;
}

async function openRuntime({ backend = 'auto', threads }: BrowserOptions): Promise<Runtime> {
  const adapter = backend === 'wasm' ? undefined : await findAdapter();
  if (chooseBackend(backend, adapter && describeAdapter(adapter)) === 'wasm') {
    return (await import('./wasm-runtime.ts')).wasmRuntime(
      threads ?? Math.min(8, navigator.hardwareConcurrency),
    );
  }
  if (!adapter) throw new InputError('This browser offers no WebGPU. Choose WebAssembly.');
  return (await import('./gpu/runtime.ts')).gpuRuntime(adapter, GPU_BUILD);
}

async function fetchBytes(url: string, options?: RequestInit): Promise<Uint8Array | undefined> {
  const response = await fetch(url, options);
  if (response.status === 404) return undefined;
  if (!response.ok) throw new Error(`status ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

async function fetchBundled(url: string): Promise<Uint8Array | undefined> {
  try {
    // In a private window, Chromium's cache fails one of two workers that fetch a large file at once.
    return await fetchBytes(url).catch(() => fetchBytes(url, { cache: 'no-store' }));
  } catch (error) {
    throw new TidemarkError(
      `${url} could not be fetched (${messageOf(error)}). Check that the lab's server is running.`,
    );
  }
}

/** The folder's `files.json` lists what is there, since static hosts differ in how they say what is not. */
function bundledFiles(folderUrl: string): ModelFiles {
  const listing = lazy(
    async () =>
      new Set(
        JSON.parse(
          new TextDecoder().decode(await fetchBundled(`${folderUrl}files.json`)),
        ) as string[],
      ),
  );
  return {
    async open(path) {
      const listed = path === 'files.json' || (await listing()).has(path);
      const bytes = listed ? await fetchBundled(folderUrl + path) : undefined;
      return (
        bytes && {
          size: bytes.length,
          digest: () => Promise.resolve(hashBytes(bytes)),
          bytes: () => Promise.resolve(bytes),
        }
      );
    },
  };
}

const readManifestStore = manifestStoreReader(
  async () => (await import('@contentauth/c2pa-wasm/c2pa.wasm?url')).default,
);

export async function browserPlatform(options: BrowserOptions): Promise<Platform> {
  return {
    host: navigator.userAgent,
    kernels: (await browserKernels()).kernels,
    codecs: browserCodecs,
    video: browserVideo,
    readManifestStore,
    files: databaseFileStore,
    helperWasm: GPU_BUILD,
    transfers: options.transfers,
    runtime: lazy(async () =>
      withPrecision(withBatch(await openRuntime(options), options.batch), options.precision),
    ),
    processorBackend: 'wasm',
    bundled: (folder) => bundledFiles(`${options.modelsUrl}${folder}/`),
    folder: () => Promise.resolve(undefined),
    openFile: () =>
      Promise.reject(
        new InputError('a page cannot open a file by its path. Load the file under Prompts.'),
      ),
  };
}
