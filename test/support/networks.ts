import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { normals } from './pattern.ts';

/** The random-weight helper networks of test/oracles/networks.py, and what PyTorch makes with them. */
export const NETWORKS = JSON.parse(readFileSync('test/fixtures/networks.json', 'utf8'));

/** Writes one helper's files as `root/name`, with the weights that the fixture leaves out. */
export function assembleHelper(root, id, name = id) {
  const folder = join(root, name);
  cpSync(`test/fixtures/networks/${id}`, folder, { recursive: true });
  if (id === 'clip')
    for (const file of ['vocab.json', 'merges.txt'])
      cpSync(`models/pocket/tokenizer/${file}`, join(folder, file));
  if (!NETWORKS.recipes[id]) return folder;
  const table = normals(7, 100_003);
  const parts = NETWORKS.recipes[id].map(([count, scale, columns]) => {
    const values = new Float32Array(count);
    for (let i = 0; i < count; i++)
      values[i] =
        table[((i % columns) * (count / columns) + Math.floor(i / columns)) % table.length] * scale;
    return Buffer.from(values.buffer);
  });
  writeFileSync(join(folder, 'weights'), Buffer.concat(parts));
  return folder;
}

/** Puts SEAL's two networks in `root`, under their names on the Hub. Gives what PyTorch makes of two pictures. */
export function assembleCaptioner(root) {
  assembleHelper(root, 'seal-captioner', 'vit-gpt2-image-captioning');
  assembleHelper(root, 'seal-sentence-encoder', 'all-MiniLM-L6-v2');
  return JSON.parse(readFileSync('test/fixtures/captioner.json', 'utf8')).meanings.flat();
}
