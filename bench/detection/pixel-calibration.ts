// How often the pixel watermarks' p-values are small, on crops of the unmarked pictures in a folder:
//   tsx bench/detection/pixel-calibration.ts FOLDER [--only dwt|rivagan] [--crops 500] [--write-reference]
// RivaGAN's readings are kept in .work/pixel-calibration, so that a second run is quick.

import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { hashBytes, hashOf } from '../../src/core/formats/hash.ts';
import { decodeText, toJson } from '../../src/core/formats/text.ts';
import { range } from '../../src/core/math/numbers.ts';
import type { RgbImage } from '../../src/core/media/image.ts';
import { folderStore, nodePlatform } from '../../src/platform/node/index.ts';
import { writeBits } from '../../src/watermarks/pixel/blocks.ts';
import { inspect, VARIANTS } from '../../src/watermarks/pixel/dwt.ts';
import { detectKnown, KNOWN_CUT_OFF } from '../../src/watermarks/pixel/known.ts';
import {
  logitTest,
  REFERENCE_FILE,
  toReferenceRow,
} from '../../src/watermarks/pixel/rivagan/evidence.ts';
import { RIVAGAN_BITS, RivaGanNetworks } from '../../src/networks/rivagan/networks.ts';
import { blurred, compressed, messagesOf, randomBits, samplesOf } from './pixel-samples.ts';

const LENGTHS = [8, 16, 32, 48, 136];
const FOLDS = 10;
const OWN = Object.entries(messagesOf(32));
const MARKED = 'marked';

/** Logarithms of p-values, by method and condition, and then by message. */
const results = new Map<string, Map<string, number[]>>();

function record(group: string, message: string, logP: number): void {
  const messages = results.get(group) ?? new Map<string, number[]>();
  const values = messages.get(message) ?? [];
  values.push(logP);
  results.set(group, messages.set(message, values));
}

async function measureDwt(folder: string, crops: number): Promise<void> {
  const messages = LENGTHS.flatMap((length) => Object.entries(messagesOf(length)));
  for await (const sample of samplesOf(folder, crops)) {
    const { image, index } = sample;
    const unmarked = { clean: image, jpeg: await compressed(sample), blur: await blurred(sample) };
    for (const [condition, picture] of Object.entries(unmarked)) {
      record(`known, ${condition}`, 'any', detectKnown(picture).log10_p * Math.LN10);
    }
    for (const [method, variant] of Object.entries(VARIANTS)) {
      const other = writeBits(image, variant.carrier, randomBits(32, index));
      for (const [condition, picture] of Object.entries({ ...unmarked, 'other message': other })) {
        const find = inspect(picture, variant);
        // The p-value of a constant message does not depend on its length.
        for (const [name, bits] of messages.filter(([, each]) => /01|10|^.{32}$/.test(each))) {
          record(`${method}, ${condition}`, `${name}, ${bits.length} bits`, find(bits).logP);
        }
      }
      const [name, bits] = OWN[index % OWN.length];
      const marked = writeBits(image, variant.carrier, bits);
      record(`${method}, ${MARKED}`, name, inspect(marked, variant)(bits).logP);
    }
  }
}

interface Reading {
  fold: number;
  condition: string;
  logits: Float64Array;
  /** For a marked picture: its message's name and bits. */
  message?: [string, string];
}

/** Every crop is read as it is, and under one more condition, because the networks are slow. */
async function readRivaGan(folder: string, crops: number): Promise<Reading[]> {
  const networks = await RivaGanNetworks.open(nodePlatform({ threads: 1 }));
  const store = folderStore('.work/pixel-calibration');
  const decode = async (image: RgbImage, mark = ''): Promise<Float64Array> => {
    const key = hashOf([networks.identity, image.width, hashBytes(image.data), mark]);
    const kept = await store.get(key);
    if (kept) return Float64Array.from(JSON.parse(decodeText(kept)) as number[]);
    const logits = await networks.decode(mark ? await networks.encode(image, mark) : image);
    await store.put(key, Buffer.from(JSON.stringify([...logits])));
    return logits;
  };
  const readings: Reading[] = [];
  for await (const sample of samplesOf(folder, crops, [[256, 256]])) {
    const { image, index } = sample;
    const add = (condition: string, logits: Float64Array, message?: Reading['message']): number =>
      readings.push({ fold: sample.photograph % FOLDS, condition, logits, message });
    add('clean', await decode(image));
    const turn = index % 5;
    if (turn < 2) add('jpeg', await decode(await compressed(sample)));
    if (turn === 2) add('blur', await decode(await blurred(sample)));
    if (turn === 3) {
      const bits = randomBits(RIVAGAN_BITS, index);
      const logits = await decode(image, bits);
      add('other message', logits);
      add(MARKED, logits, ['a random one for each', bits]);
    }
    const own = OWN[index % OWN.length];
    if (turn === 4) add(MARKED, await decode(image, own[1]), own);
  }
  await networks.release();
  return readings;
}

function referenceOf(readings: Reading[]): Uint8Array {
  const unmarked = readings.filter(({ condition }) =>
    ['clean', 'jpeg', 'blur'].includes(condition),
  );
  return Buffer.concat(unmarked.map(({ logits }) => toReferenceRow(logits)));
}

/** Each crop is judged with a reference made without its photograph. */
function crossValidate(readings: Reading[]): void {
  const random = range(50).map((seed) => [`random ${seed}`, randomBits(RIVAGAN_BITS, 2e6 + seed)]);
  for (const fold of range(FOLDS)) {
    const reference = referenceOf(readings.filter((reading) => reading.fold !== fold));
    const tests = [...OWN, ...random].map(([name, bits]) => ({
      name,
      logPOf: logitTest(bits, reference),
    }));
    for (const { condition, logits, message } of readings.filter((each) => each.fold === fold)) {
      const group = `RivaGAN, ${condition}`;
      if (message) record(group, message[0], logitTest(message[1], reference)(logits));
      else for (const { name, logPOf } of tests) record(group, name, logPOf(logits));
    }
  }
}

function percentBelow(values: number[], p: number): number {
  const below = values.filter((logP) => logP < Math.log(p));
  return Number(((100 * below.length) / values.length).toFixed(2));
}

function summarise(group: string, messages: Map<string, number[]>): object {
  const entries = [...messages];
  if (group.endsWith(MARKED)) {
    const found = entries.map(([name, values]) => [
      name,
      `${percentBelow(values, 1e-3)}% of ${values.length}`,
    ]);
    return { 'p < 0.001': Object.fromEntries(found) as object };
  }
  const all = entries.flatMap(([, values]) => values);
  const [name, worst] = entries.reduce((a, b) =>
    percentBelow(b[1], 0.01) > percentBelow(a[1], 0.01) ? b : a,
  );
  return {
    pictures: worst.length,
    messages: entries.length,
    'percent below 0.01': percentBelow(all, 0.01),
    'percent below 0.001': percentBelow(all, 0.001),
    'percent below 0.01, worst message': `${percentBelow(worst, 0.01)} (${name})`,
    'smallest p': Math.exp(all.reduce((a, b) => Math.min(a, b))).toPrecision(2),
    ...(group.startsWith('known') && { 'percent found': percentBelow(all, KNOWN_CUT_OFF) }),
  };
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string' },
    crops: { type: 'string', default: '500' },
    'write-reference': { type: 'boolean' },
  },
});
const crops = Number(options.crops);
if (
  positionals.length !== 1 ||
  !(crops >= 1) ||
  !['dwt', 'rivagan', undefined].includes(options.only)
) {
  console.error(
    'Usage: pixel-calibration.ts FOLDER [--only dwt|rivagan] [--crops N] [--write-reference]',
  );
  process.exit(2);
}
if (options.only !== 'rivagan') await measureDwt(positionals[0], crops);
if (options.only !== 'dwt') {
  const readings = await readRivaGan(positionals[0], crops);
  crossValidate(readings);
  if (options['write-reference'])
    writeFileSync(`models/rivagan/${REFERENCE_FILE}`, referenceOf(readings));
}
console.log(
  toJson(Object.fromEntries([...results].map(([group, each]) => [group, summarise(group, each)]))),
);
