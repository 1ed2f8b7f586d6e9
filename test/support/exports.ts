import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The tiny random-weight exports of test/oracles/exports.py, and what diffusers makes with them. */
export const EXPORTS = JSON.parse(readFileSync('test/fixtures/exports.json', 'utf8'));

/** Writes one family's model as `root/family`. */
export function assemble(root, family) {
  const { parts, pad, schedule } = EXPORTS.families[family];
  const folder = join(root, family);
  for (const [part, variant] of Object.entries(parts))
    cpSync(`test/fixtures/exports/${part}/${variant}`, join(folder, part), { recursive: true });
  cpSync('models/pocket/tokenizer', join(folder, 'tokenizer'), { recursive: true });
  const configs = {
    'tokenizer/special_tokens_map.json': JSON.stringify({ pad_token: { content: pad } }),
    'scheduler/scheduler_config.json': JSON.stringify(schedule).replace(
      '{',
      '{"lambda_min_clipped": -Infinity,',
    ),
    'unet/config.json': JSON.stringify({ sample_size: 8, block_out_channels: [8, 8] }),
  };
  for (const [path, text] of Object.entries(configs)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

/** fp32 must be within 1e-3. Half precision has three digits, and the latents reach about 50. */
export function toleranceOf(family, stage) {
  const half = family === 'half' || (family === 'turbo' && ['encoded', 'inverted'].includes(stage));
  return half ? 0.25 : 1e-3;
}
