import type { Command } from 'commander';
import { applyChain, type Chain, parseChain } from '../attacks/chain.ts';
import { attacks } from '../attacks/registry.ts';
import { at, InputError } from '../core/errors.ts';
import { arrayKernels } from '../core/pixels/kernels.ts';
import { seed as seedSchema, validate } from '../core/schema.ts';
import { parseJson } from '../core/text.ts';
import { metrics } from '../metrics/registry.ts';
import { methodList } from './help.ts';
import { imageWriter, numeric, print, readImage, readJsonFile } from './io.ts';

async function readChain(text: string): Promise<Chain> {
  if (!/^\s*[[{]/.test(text)) return readJsonFile(text, parseChain);
  return parseChain(at('chain', () => parseJson(text)));
}

async function attack(
  chainText: string,
  input: string,
  output: string,
  options: { seed: number },
): Promise<void> {
  const [chain, write] = [await readChain(chainText), imageWriter(output)];
  const seed = validate(seedSchema('Seed.'), options.seed, '--seed');
  const image = await applyChain(await readImage(input), chain, { seed, sample: 0 }, arrayKernels);
  await write(image);
  print({ file: output, width: image.width, height: image.height, chain, seed });
}

async function measure(
  names: string,
  file: string,
  referenceFile: string | undefined,
): Promise<void> {
  const chosen = names.split(',').map((name) => metrics.get(name.trim()));
  if (referenceFile === undefined) {
    throw new InputError(
      `${chosen[0].name} compares two images. Give a REFERENCE file after ${file}.`,
    );
  }
  const [image, reference] = [await readImage(file), await readImage(referenceFile)];
  const values: Record<string, number> = {};
  for (const metric of chosen)
    values[metric.name] = await at(file, () => metric.measure(image, reference));
  print(values);
}

export function addImageCommands(program: Command): void {
  program
    .command('attack')
    .description('apply a chain of attacks to an image')
    .argument(
      '<chain>',
      'JSON such as \'[{"name":"JPEGCompression","quality":75}]\', or a file of it',
    )
    .argument('<in>', 'the image')
    .argument('<out>', 'a .png, .webp or .jpg file')
    .option('--seed <N>', 'seed of random attacks', numeric('--seed'), 0)
    .addHelpText('after', () => methodList('Attacks', attacks.all()))
    .action(attack);
  program
    .command('measure')
    .description("measure an image's quality")
    .argument(
      '<metrics>',
      `one or more of ${metrics
        .all()
        .map(({ name }) => name)
        .join(',')}`,
    )
    .argument('<file>', 'the image')
    .argument('[reference]', 'the image to compare it with')
    .action(measure);
}
