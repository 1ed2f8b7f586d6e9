import { hashBytes } from '../../../src/core/formats/hash.ts';
import { HelperNetworks } from '../../../src/networks/helpers/helper-networks.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { TrustMarkModel } from '../../../src/watermarks/pixel/trustmark/model.ts';
import { wordOf } from '../../../src/watermarks/pixel/trustmark/payload.ts';
import { pattern, spots } from '../pattern.ts';

/** One case of the oracle, on the networks that are served at `url`. */
export async function runTrustMark(modelsUrl, backend, url, { settings, size }) {
  async function open(name) {
    const bytes = new Uint8Array(await (await fetch(`${url}/${name}`)).arrayBuffer());
    return { size: bytes.length, bytes: async () => bytes, digest: async () => hashBytes(bytes) };
  }
  const platform = {
    ...(await browserPlatform({ modelsUrl, backend })),
    folder: async () => ({ open, list: async () => [] }),
  };
  const helpers = new HelperNetworks(platform, { 'trustmark-q': 'served' });
  const model = await TrustMarkModel.open('Q', helpers);
  const image = pattern(...size);
  const marked = await model.embed(
    image,
    wordOf(settings.bits, settings.schema),
    settings.strength,
  );
  return {
    logits: [...(await model.logitsOf(image))],
    marked: spots(marked.data, 600),
    backend: (await platform.runtime()).backend,
  };
}
