import type { pipeline, PipelineType } from '@huggingface/transformers';
import type { ModelFiles } from '../../core/host/files.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { OpenedHelper } from './open-helper.ts';

/** Files by helper, for transformers.js to "fetch". */
const served = new Map<string, ModelFiles>();

async function serve(address: string | URL): Promise<Response> {
  const [, id, path] = /\/tidemark\/([\w-]+)\/resolve\/[^/]+\/(.+)$/.exec(String(address)) ?? [];
  const file = await served.get(id)?.open(path);
  if (!file) return new Response(null, { status: 404 });
  return new Response((await file.bytes()) as Uint8Array<ArrayBuffer>, {
    headers: { 'content-length': String(file.size) },
  });
}

/** A transformers.js pipeline on a helper's stored files. It fetches nothing itself. */
export async function pipelineOf<T extends PipelineType>(
  { helper, files }: OpenedHelper,
  task: T,
  platform: Platform,
): ReturnType<typeof pipeline<T>> {
  served.set(helper.id, {
    open: async (path) => (helper.files.includes(path) ? files.open(path) : undefined),
  });
  const { env, pipeline: load } = await import('@huggingface/transformers');
  const folder = (await files.open('config.json'))?.path?.slice(0, -'/config.json'.length);
  const caches = { useBrowserCache: false, useFSCache: false, useWasmCache: false };
  Object.assign(env, caches, {
    fetch: serve,
    allowLocalModels: Boolean(folder),
    allowRemoteModels: !folder,
  });
  // Otherwise it takes its WebAssembly from a CDN.
  if (platform.helperWasm)
    Object.assign(env.backends.onnx.wasm ?? {}, { wasmPaths: platform.helperWasm });
  return load(task, folder ?? `tidemark/${helper.id}`, { dtype: 'q8' });
}
