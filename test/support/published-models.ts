// The two published models that the Hub serves to tests, and the same architectures with random weights.

import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError, NetworkError } from '../../src/core/errors.ts';
import { toHalves } from '../../src/core/math/half.ts';
import { floatsOf } from '../../src/core/math/tensor.ts';
import { networksOf } from '../../src/diffusion/model.ts';
import { openWeights } from '../../src/diffusion/open-model.ts';
import { readHeader } from '../../src/networks/safetensors/header.ts';
import { safetensors } from './checkpoints.ts';
import { realHubPlatform } from './real-networks.ts';

/** What test/oracles/published_models.py found. */
export const ORACLE = JSON.parse(readFileSync('test/fixtures/published-models.json', 'utf8'));
export const DDPM = 'google/ddpm-cifar10-32';
export const AUTOENCODER = 'stabilityai/sd-vae-ft-mse';
const WEIGHTS = 'diffusion_pytorch_model';

function write(folder, path, content) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), Buffer.isBuffer(content) ? content : JSON.stringify(content));
}

/** Writes a DDPM or an autoencoder of the oracle's. `nested` gives each part a folder, as diffusers does today. */
export function writeRandom(
  folder,
  { config, shapes, schedule },
  { dtype = 'F32', nested = false } = {},
) {
  const [network, scheduler] = nested ? ['unet/', 'scheduler/'] : ['', ''];
  write(folder, `${network}config.json`, config);
  write(folder, `${network}${WEIGHTS}.safetensors`, safetensors(shapes, dtype));
  if (schedule) write(folder, `${scheduler}scheduler_config.json`, schedule);
  return folder;
}

/** Without the `force_upcast` that diffusers saves by default, and that the published autoencoder's config lacks. */
export const withoutUpcast = (network) => ({
  ...network,
  config: { ...network.config, force_upcast: undefined },
});

/** Downloads published weights, once. Gives the reason instead if the Hub refuses them. */
export async function fetchPublished(name) {
  try {
    const [{ file }] = Object.values(networksOf(await openWeights(name, realHubPlatform())));
    return { file };
  } catch (error) {
    const isRefusal = error instanceof InputError && /refused with status/.test(error.message);
    if (isRefusal || error instanceof NetworkError) return { refusal: error.message };
    throw error;
  }
}

/** A safetensors file of fp32 tensors, with each rounded to fp16. */
async function narrowed(file) {
  const header = {};
  const data = [];
  let offset = 0;
  for (const [name, stored] of await readHeader(file)) {
    const floats = floatsOf(await file.slice(stored.offset, stored.offset + stored.length));
    data.push(Buffer.from(toHalves(floats).buffer));
    header[name] = {
      dtype: 'F16',
      shape: stored.shape,
      data_offsets: [offset, (offset += stored.length / 2)],
    };
  }
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(text.length)).buffer), text, ...data]);
}

/**
 * A folder with the published weights, or with random ones in the same architecture if the Hub refuses.
 * It is kept in .work, under a name that says which.
 */
export async function publishedFolder(name, dtype) {
  const { file, refusal } = await fetchPublished(name);
  const random = withoutUpcast(ORACLE[name === DDPM ? 'ddpm' : 'autoencoder'].random);
  const folder = join(
    '.work/weights',
    `${name.split('/')[1]}-${file ? 'published' : 'random'}-${dtype}`,
  );
  if (refusal) console.warn(`Random weights stand in for ${name}: ${refusal}`);
  if (existsSync(folder)) return folder;
  const draft = `${folder}-${process.pid}`;
  if (file) {
    write(draft, 'config.json', random.config);
    if (random.schedule) write(draft, 'scheduler_config.json', random.schedule);
    write(
      draft,
      `${WEIGHTS}.safetensors`,
      dtype === 'F16' ? await narrowed(file) : Buffer.from(await file.bytes()),
    );
  } else writeRandom(draft, random, { dtype });
  renameSync(draft, folder);
  return folder;
}
