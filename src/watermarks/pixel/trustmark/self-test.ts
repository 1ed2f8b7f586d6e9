/** What is learned of a set of weights from the built-in photographs. It is kept for each device. */

import { InputError } from '../../../core/errors.ts';
import { parseJson } from '../../../core/formats/text.ts';
import type { Platform } from '../../../core/host/platform.ts';
import type { Runtime } from '../../../core/host/runtime.ts';
import { mean } from '../../../core/math/numbers.ts';
import type { RgbImage } from '../../../core/media/image.ts';
import type { OnProgress } from '../../../core/progress.ts';
import type { TrustMarkVariant } from '../../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../../networks/helpers/helper-networks.ts';
import { readText, requireFile } from '../../../networks/model-files.ts';
import { countMatches } from '../message.ts';
import { TrustMarkModel } from './model.ts';
import { correct, DEFAULT_SCHEMA, wordOf } from './payload.ts';

const FOLDER = 'photographs';
const TEST_PHOTOGRAPH = 'astronaut.jpg';
const TEST_PAYLOAD = '0110100111000101101110000101011010010011101011000111010001101';

/** In dB, and far below that of any variant. An output that is not a marked picture gives about 10. */
const LEAST_PSNR = 20;

interface Findings {
  hasPassed: boolean;
  /** The words that the unmarked photographs read as. Empty until they are needed. */
  references: string[];
}

const findings = new WeakMap<Runtime, Map<string, Findings>>();

async function findingsOn({ platform, variant, weights }: TrustMarkModel): Promise<Findings> {
  const runtime = await platform.runtime();
  const all = findings.get(runtime) ?? new Map<string, Findings>();
  const key = `${variant} ${weights.identity}`;
  const found = all.get(key) ?? { hasPassed: false, references: [] };
  findings.set(runtime, all.set(key, found));
  return found;
}

async function photograph(name: string, platform: Platform): Promise<RgbImage> {
  const file = await requireFile(platform.bundled(FOLDER), name);
  return platform.codecs.decode(await file.bytes());
}

/** What went wrong in marking and reading a photograph, if anything did. */
async function faultOf(model: TrustMarkModel): Promise<string | undefined> {
  const image = await photograph(TEST_PHOTOGRAPH, model.platform);
  const word = wordOf(TEST_PAYLOAD, DEFAULT_SCHEMA);
  const marked = await model.embed(image, word, 1);
  const read = await model.read(marked);
  if (correct(read, DEFAULT_SCHEMA)?.payload !== TEST_PAYLOAD)
    return `only ${countMatches(read, word)} of its ${word.length} bits read back`;
  const error = mean(Float32Array.from(marked.data, (byte, i) => (byte - image.data[i]) ** 2));
  const psnr = 10 * Math.log10(255 ** 2 / error);
  return psnr < LEAST_PSNR ? `that spoiled it, to a PSNR of ${psnr.toFixed(1)} dB` : undefined;
}

/** Refuses weights that cannot mark and read a photograph, so that they never give a score. */
export async function openTested(
  variant: TrustMarkVariant,
  helpers: HelperNetworks,
): Promise<TrustMarkModel> {
  const model = await TrustMarkModel.open(variant, helpers);
  const found = await findingsOn(model);
  if (found.hasPassed) return model;
  // Whoever only checks the settings never releases the model.
  const fault = await faultOf(model).finally(() => model.release());
  found.hasPassed = fault === undefined;
  if (found.hasPassed) return model;
  const remedy = model.weights.arePublished
    ? 'So the fault lies with this device or with Tidemark. Try another backend, and please report it.'
    : 'Give the trained encoder and decoder of that variant.';
  throw new InputError(
    `the self-test failed, so nothing was scored: a built-in photograph was marked, and ${fault}. It ran on ${model.weightsUsed}. ${remedy}`,
  );
}

/** The words that the built-in photographs read as, unmarked. */
export async function referenceReadings(
  model: TrustMarkModel,
  onProgress?: OnProgress,
): Promise<readonly string[]> {
  const { platform } = model;
  const found = await findingsOn(model);
  if (found.references.length > 0) return found.references;
  const listed = parseJson(await readText(platform.bundled(FOLDER), 'files.json')) as string[];
  const names = listed.filter((name) => name.endsWith('.jpg'));
  const references: string[] = [];
  for (const name of names) {
    await onProgress?.(references.length / names.length);
    references.push(await model.read(await photograph(name, platform)));
  }
  found.references = references;
  return references;
}
