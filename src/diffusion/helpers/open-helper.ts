import type { pipeline, PipelineType } from '@huggingface/transformers';
import { at, InputError } from '../../core/errors.ts';
import { hashOf } from '../../core/hash.ts';
import type { ModelFile, Platform } from '../../core/platform.ts';
import { parseRemote, type Remote, remoteFiles } from '../store/remote.ts';
import type { Helper } from './catalogue.ts';

export interface OpenedHelper {
  identity: string;
  pipeline<T extends PipelineType>(task: T): ReturnType<typeof pipeline<T>>;
}

/** Stored files by `helper/path`, for transformers.js to "fetch". */
const served = new Map<string, ModelFile>();

async function serve(address: string | URL): Promise<Response> {
  const [, id, path] = /\/tidemark\/([\w-]+)\/resolve\/[^/]+\/(.+)$/.exec(String(address)) ?? [];
  const file = served.get(`${id}/${path}`);
  if (!file) return new Response(null, { status: 404 });
  return new Response((await file.bytes()) as Uint8Array<ArrayBuffer>, {
    headers: { 'content-length': String(file.size) },
  });
}

/** A helper's files come through the same store as a diffusion model's. transformers.js fetches nothing itself. */
export async function openHelper(
  helper: Helper,
  platform: Platform,
  transfers = platform.transfers,
): Promise<OpenedHelper> {
  const stored = await remoteFiles(parseRemote(helper.hub) as Remote, platform.files, transfers);
  const digests: string[] = [];
  await at(helper.title, async () => {
    for (const path of helper.files) {
      const file = await stored.open(path);
      if (!file)
        throw new InputError(`${helper.hub} has no ${path}. Check the address of the Hub.`);
      served.set(`${helper.id}/${path}`, file);
      digests.push(await file.digest());
    }
  });
  await stored.finish({ name: helper.id });
  return {
    identity: hashOf(digests),
    async pipeline(task) {
      const { env, pipeline: load } = await import('@huggingface/transformers');
      const folder = served.get(`${helper.id}/config.json`)?.path?.slice(0, -'/config.json'.length);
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
    },
  };
}
