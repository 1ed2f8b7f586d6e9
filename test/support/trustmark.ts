import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../src/core/random/random.ts';
import { TRUSTMARK_NETWORKS } from '../../src/networks/helpers/catalogue.ts';
import { GraphBuilder } from '../../src/networks/safetensors/graph-builder.ts';
import { listen } from './hub.ts';

/** What test/oracles/trustmark_package.py wrote. */
export const ORACLE = process.env.TRUSTMARK_ORACLE ?? 'test/fixtures/trustmark';

export const oracleCases = () =>
  JSON.parse(readFileSync(join(ORACLE, 'pictures.json'), 'utf8')).cases;

/** The package's networks with random weights, under the names of a variant. */
export function writeRandomPair(folder, variant, decoder) {
  mkdirSync(folder, { recursive: true });
  copyFileSync(join(ORACLE, 'encoder.onnx'), join(folder, `encoder_${variant}.onnx`));
  copyFileSync(join(ORACLE, `decoder-${decoder}.onnx`), join(folder, `decoder_${variant}.onnx`));
  return folder;
}

const GRID = 32;
const CELLS = GRID * GRID;

/** For each bit, a checker of blue against green in two blocks of 2×2 cells that are its own. */
function carriers(seed) {
  const random = new Random(seed);
  const blocks = Array.from({ length: CELLS / 4 }, (_, block) => [random.integer(0, 1e9), block])
    .sort(([a], [b]) => a - b)
    .map(([, block]) => block);
  return Array.from({ length: 100 }, (_, bit) => {
    const carrier = new Array(3 * CELLS).fill(0);
    for (const block of blocks.slice(2 * bit, 2 * bit + 2)) {
      const corner = 2 * GRID * (block >> 4) + 2 * (block & 15);
      const sign = 2 * random.integer(0, 1) - 1;
      for (const [step, value] of [
        [0, sign],
        [1, -sign],
        [GRID, -sign],
        [GRID + 1, sign],
      ]) {
        carrier[CELLS + corner + step] = -value;
        carrier[2 * CELLS + corner + step] = value;
      }
    }
    return carrier;
  });
}

function project(graph, image, table) {
  const cell = image.shape[3] / GRID;
  const window = { kernel_shape: [cell, cell], strides: [cell, cell] };
  const cells = graph.node('Flatten', [graph.node('AveragePool', [image], window)]);
  return graph.node('Gemm', [cells, table], { transB: 1, alpha: { float: 1 / 16 } });
}

/** A spread-spectrum pair with TrustMark's ports, which really works. The encoder cancels what the picture itself reads as. */
function workingPair(variant, amplitude) {
  const values = carriers(variant.charCodeAt(0)).flat();
  const encoder = new GraphBuilder(new Map(), 'float32');
  const cover = encoder.input('onnx::Concat_0', [1, 3, 256, 256]);
  const bits = encoder.input('onnx::Gemm_1', [1, 100]);
  const table = encoder.floats(values, [100, 3 * CELLS]);
  const centred = encoder.node('Sub', [bits, encoder.floats([0.5])]);
  const wanted = encoder.node('Mul', [centred, encoder.floats([2 * amplitude])]);
  const missing = encoder.node('Sub', [wanted, project(encoder, cover, table)]);
  const cells = encoder.node('MatMul', [missing, table]);
  const small = encoder.node('Reshape', [cells, encoder.integers([1, 3, GRID, GRID])]);
  const scales = encoder.floats([1, 1, 8, 8]);
  const residual = encoder.node('Resize', [small, undefined, scales], { mode: 'nearest' });
  const decoder = new GraphBuilder(new Map(), 'float32');
  const side = variant === 'P' ? 224 : 256;
  const image = decoder.input('image', [1, 3, side, side]);
  const logits = project(decoder, image, decoder.floats(values, [100, 3 * CELLS]));
  return {
    [`encoder_${variant}.onnx`]: encoder.finish('image', encoder.node('Add', [cover, residual])),
    [`decoder_${variant}.onnx`]: decoder.finish('output', { ...logits, shape: [1, 100] }),
  };
}

/** Returns the size and the hash of each file. */
export function writeWorkingPair(folder, variant, amplitude = 0.03) {
  mkdirSync(folder, { recursive: true });
  const files = Object.entries(workingPair(variant, amplitude)).map(([name, bytes]) => {
    writeFileSync(join(folder, name), bytes);
    return [name, { size: bytes.length, sha256: createHash('sha256').update(bytes).digest('hex') }];
  });
  return Object.fromEntries(files);
}

/** Serves a copy of the site whose scripts expect these sizes and hashes in place of Adobe's. */
export function siteExpecting(siteUrl, checksums) {
  const { Q, P } = TRUSTMARK_NETWORKS;
  const rewritten = (script) =>
    Object.entries({ ...Q.site.checksums, ...P.site.checksums }).reduce(
      (text, [name, { sha256 }]) =>
        text.replace(
          new RegExp(`\\{size:\\w+,sha256:.${sha256}.\\}`),
          JSON.stringify(checksums[name]),
        ),
      script,
    );
  return listen(async (_request, response, path) => {
    const answer = await fetch(new URL(path, siteUrl));
    const body = Buffer.from(await answer.arrayBuffer());
    const headers = [...answer.headers].filter(([name]) =>
      /^(content-type|cross-origin)/.test(name),
    );
    response.writeHead(answer.status, Object.fromEntries(headers));
    response.end(path.endsWith('.js') ? rewritten(String(body)) : body);
  });
}

/** `word` with the bits at `places` turned. */
export const flipped = (word, places) =>
  Array.from(word, (bit, place) => (places.includes(place) ? 1 - bit : bit)).join('');
