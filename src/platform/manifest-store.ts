import type { InitInput } from '@contentauth/c2pa-wasm';
import type { Platform } from '../core/host/platform.ts';
import { lazy } from '../core/queue.ts';

/** The reader would otherwise fetch remote manifests, and the documents that identities point to. */
const OFFLINE = JSON.stringify({
  verify: { remote_manifest_fetch: false, ocsp_fetch: false },
  core: { allowed_network_hosts: [], decode_identity_assertions: false },
});

/** The Content Authenticity Initiative's reader. Its WebAssembly is loaded for the first file. */
export function manifestStoreReader(
  loadWasm: () => Promise<InitInput>,
): NonNullable<Platform['readManifestStore']> {
  const library = lazy(async () => {
    const module = await import('@contentauth/c2pa-wasm');
    await module.default({ module_or_path: await loadWasm() });
    return module;
  });
  return async (bytes, mediaType) => {
    const reader = await (await library()).WasmReader.fromBytes(mediaType, bytes, OFFLINE);
    try {
      return reader.json();
    } finally {
      reader.free();
    }
  };
}
