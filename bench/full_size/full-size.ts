// Compares the full-size networks of write_models.py or write_sdxl.py with diffusers, and measures their speed.
// For the first, it also times an ONNX export, and measures the memory that loading takes.
// Usage: npx tsx bench/full_size/full-size.ts FOLDER [ROUNDS]. It reads /proc, so it needs Linux.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Network } from '../../src/core/host/runtime.ts';
import { range } from '../../src/core/math/numbers.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { bindPart, type Part } from '../../src/networks/part.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { median, output } from '../support.ts';

const [folder, rounds = '3', memoryOf] = process.argv.slice(2);
const platform = nodePlatform({ threads: 1 });
const hasExport = existsSync(join(folder, 'export'));
const reference = (file: string): Buffer => readFileSync(join(folder, 'reference', file));
const floats = (file: string): Float32Array =>
  new Float32Array(new Uint8Array(reference(file)).buffer);

/** One of the process's memory figures, in bytes. Mapped files count. */
function memory(field: 'VmRSS' | 'VmHWM'): number {
  const status = readFileSync('/proc/self/status', 'utf8');
  return 1024 * Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)?.[1]);
}

async function load(name: string, part: Part): Promise<Network> {
  const shapes = JSON.parse(String(reference(`${name}.json`))) as Record<string, number[]>;
  const binding = { shapes: part.inputs.map((port) => shapes[port.name]), outputs: [] };
  return bindPart(part, binding)(await platform.runtime());
}

/** Processor time is used, since it hardly changes when the machine is busy. */
async function pass(name: string, part: Part, network: Network): Promise<[number, number]> {
  const inputs = part.inputs.map((port) => [floats(`${name}.${port.name}.bin`)]);
  const start = process.cpuUsage();
  const [found] = (await network.run(inputs, 1)) as Float32Array[];
  const { user, system } = process.cpuUsage(start);
  const error = floats(`${name}.output.bin`).reduce(
    (largest, wanted, i) => Math.max(largest, Math.abs(wanted - found[i])),
    0,
  );
  return [(user + system) / 1e6, error];
}

/** Runs in a process of its own, because a process has one peak. */
async function printMemory(kind: string, name: string): Promise<void> {
  await platform.runtime();
  const before = memory('VmRSS');
  const part = (await openModel(join(folder, kind), platform)).parts[name];
  await load(name, part);
  const peak = memory('VmHWM') - before;
  const figures = { file_gb: part.size / 1e9, peak_gb: peak / 1e9, ratio: peak / part.size };
  console.log(JSON.stringify({ loading: name, kind, ...figures }));
}

async function printPasses(): Promise<void> {
  const checkpoint = await openModel(join(folder, 'fp32'), platform);
  const exported = hasExport ? await openModel(join(folder, 'export'), platform) : undefined;
  for (const name of Object.keys(checkpoint.parts)) {
    const parts = [checkpoint.parts[name], ...(exported ? [exported.parts[name]] : [])];
    const networks: Network[] = [];
    for (const part of parts) networks.push(await load(name, part));
    const seconds = parts.map((): number[] => []);
    const errors = [0, 0];
    for (const turn of range(parts.length * Number(rounds))) {
      const side = turn % parts.length;
      const [time, error] = await pass(name, parts[side], networks[side]);
      seconds[side].push(time);
      errors[side] = Math.max(errors[side], error);
    }
    for (const network of networks) await network.release();
    const [own, exports] = seconds.map(median);
    console.log(JSON.stringify({ name, error: errors[0], seconds: own, export_seconds: exports }));
  }
}

if (memoryOf) {
  const [kind, name] = memoryOf.split('/');
  await printMemory(kind, name);
} else {
  const loads = ['fp32/unet', 'fp32/text_encoder', 'fp32/vae_decoder', 'fp16/unet'];
  for (const each of hasExport ? loads : []) {
    const words = [...process.execArgv, import.meta.filename, folder, rounds, each];
    process.stdout.write(await output(process.execPath, words));
  }
  await printPasses();
}
