import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { toHalves } from '../../src/core/math/half.ts';
import { normals } from './pattern.ts';

/** The tiny configurations of test/oracles/checkpoints.py, and what diffusers makes with them. */
export const CHECKPOINTS = JSON.parse(readFileSync('test/fixtures/checkpoints.json', 'utf8'));
/** The same of test/oracles/sdxl.py. */
export const SDXL = JSON.parse(readFileSync('test/fixtures/sdxl.json', 'utf8'));

const OLDER_NAMES = { to_q: 'query', to_k: 'key', to_v: 'value', 'to_out.0': 'proj_attn' };

/** The oracle's formula. Its values are exact in all three types. */
function weightBytes(name: string, shape: number[], seed: number, dtype: string): Buffer {
  const count = shape.reduce((product, size) => product * size);
  const spread = shape.length > 1 ? (count / shape[0]) ** -0.5 : 0.1;
  const centre = shape.length === 1 && name.endsWith('weight') ? 1 : 0;
  const values = Float32Array.from(
    normals(seed, count),
    (value: number) => Math.floor((centre + spread * value) * 64 + 0.5) / 64,
  );
  if (dtype === 'F32') return Buffer.from(values.buffer);
  if (dtype === 'F16') return Buffer.from(toHalves(values).buffer);
  return Buffer.from(
    Uint16Array.from(new Uint32Array(values.buffer), (bits) => bits >>> 16).buffer,
  );
}

export function safetensors(
  shapes: Record<string, number[]>,
  dtype: string,
  rename = (name: string): string => name,
  keeps: (index: number) => boolean = () => true,
): Buffer {
  const header: Record<string, object> = { __metadata__: { format: 'pt' } };
  let offset = 0;
  const data = Object.entries(shapes).flatMap(([name, shape], seed) => {
    if (!keeps(seed)) return [];
    const bytes = weightBytes(name, shape, seed, dtype);
    header[rename(name)] = { dtype, shape, data_offsets: [offset, offset + bytes.length] };
    offset += bytes.length;
    return [bytes];
  });
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(text.length)).buffer), text, ...data]);
}

/** Writes a diffusers folder. `older` chooses the tensor names and tokenizer files of older releases. */
export function writeCheckpoint(
  folder: string,
  family: string,
  { dtype = 'F32', variant = '', older = false, prediction = 'epsilon', shards = 1 } = {},
): string {
  const { configs, shapes } = family === 'sdxl' ? SDXL : CHECKPOINTS.families[family];
  const write = (path: string, content: string | Buffer): void => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  };
  for (const part of Object.keys(shapes)) {
    const rename = (name: string): string => {
      if (part === 'text_encoder')
        return name.replace(/^(text_model\.)?/, older ? 'text_model.' : '');
      return part === 'vae' && older
        ? name.replace(/to_(q|k|v|out\.0)/, (layer) => OLDER_NAMES[layer])
        : name;
    };
    const stem = part.startsWith('text_encoder') ? 'model' : 'diffusion_pytorch_model';
    write(`${part}/config.json`, JSON.stringify(configs[part]));
    const fileOf = (index: number): string =>
      `${stem}${variant}${shards > 1 ? `-0000${(index % shards) + 1}-of-0000${shards}` : ''}.safetensors`;
    for (let shard = 0; shard < shards; shard++) {
      const keeps = (index: number): boolean => index % shards === shard;
      write(`${part}/${fileOf(shard)}`, safetensors(shapes[part], dtype, rename, keeps));
    }
    if (shards === 1) continue;
    const places = Object.keys(shapes[part]).map((name, index) => [rename(name), fileOf(index)]);
    const index = JSON.stringify({ weight_map: Object.fromEntries(places) });
    write(`${part}/${stem}.safetensors.index${variant}.json`, index);
  }
  write('scheduler/scheduler_config.json', JSON.stringify({ prediction_type: prediction }));
  const source = 'models/pocket/tokenizer';
  if (older) cpSync(source, join(folder, 'tokenizer'), { recursive: true });
  else {
    const vocab = JSON.parse(readFileSync(`${source}/vocab.json`, 'utf8'));
    const lines = readFileSync(`${source}/merges.txt`, 'utf8').trim().split('\n');
    const merges = lines
      .filter((line) => !line.startsWith('#version'))
      .map((line) => line.split(' '));
    write(
      'tokenizer/tokenizer.json',
      JSON.stringify({ model: { end_of_word_suffix: '</w>', vocab, merges } }),
    );
  }
  if (family === 'sdxl') {
    cpSync(join(folder, 'tokenizer'), join(folder, 'tokenizer_2'), { recursive: true });
    write('tokenizer_2/special_tokens_map.json', JSON.stringify({ pad_token: '!' }));
  }
  return folder;
}

export function changeConfig(folder: string, part: string, changes: object): void {
  const path = join(folder, part, 'config.json');
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), ...changes }));
}
