import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError, withErrorContext } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { readLimited } from '../../platform/node/files.ts';
import { withFreshKey, withTensors, writeKeyFile } from '../../watermarks/keys/key-file.ts';
import {
  allWatermarkMethods,
  helperOfWatermark,
  isKeyed,
  watermarkMethod,
} from '../../watermarks/methods.ts';
import { checkForSinglePictures } from '../../watermarks/run-settings.ts';
import { fingerprintOf, hasPublicKey, missingSecret } from '../../watermarks/spec.ts';
import { methodList } from '../help.ts';
import { fromHere, numeric, print, tell } from '../io.ts';
import { openSession, readWatermark } from '../open.ts';
import { checkOutputFile, saveFile } from '../output.ts';
import {
  commandPlatform,
  type MachineOptions,
  vaeOption,
  withMachineOptions,
} from '../platform.ts';
import { withPluginOptions } from '../plugins.ts';

interface KeygenOptions extends MachineOptions {
  out: string;
  model?: string;
  vae?: string;
  tensors?: string[];
  steps?: number;
  width?: number;
  height?: number;
  force?: boolean;
}

async function keygen(
  name: string,
  { out, model, vae, tensors = [], steps, width, height, force, ...machine }: KeygenOptions,
): Promise<void> {
  if (!force && existsSync(fromHere(out))) {
    throw new InputError(
      `${out} exists, and a lost key cannot be made again. Choose another name, or add --force.`,
    );
  }
  checkOutputFile(out);
  const base = await readWatermark(name);
  const read = (path: string): Promise<Uint8Array> =>
    withErrorContext(path, () => readLimited(fromHere(path), LIMITS.textBytes));
  const files = await Promise.all(
    tensors.map(async (path) => ({ name: path, bytes: await read(path) })),
  );
  const spec = files.length > 0 ? withTensors(base, files) : withFreshKey(base);
  // Opening a session checks the key against the model, and fits any part that depends on the model.
  // A message alone is not worth a download of networks.
  const settings = { model, vae, generation: { num_inference_steps: steps, width, height } };
  const needsDownload = helperOfWatermark(spec) !== undefined;
  if (needsDownload) checkForSinglePictures(spec);
  const key = needsDownload
    ? spec
    : (await openSession(commandPlatform(machine), settings, spec)).spec;
  await saveFile(out, writeKeyFile(key), 0o600);
  const method = watermarkMethod(key.algorithm_name);
  if (method.plugin && method.secrets?.length === 0)
    tell(`Note: ${method.name} has no parameter named key, so the file holds no secret.`);
  if (!isKeyed(method))
    tell(
      `Note: ${key.algorithm_name} has no secret. The file holds a random message, which anyone can read from a marked picture.`,
    );
  if (missingSecret(key)) tell(`Warning: ${missingSecret(key)}`);
  print({
    file: out,
    algorithm_name: key.algorithm_name,
    fingerprint: fingerprintOf(key),
    secret: !hasPublicKey(key),
  });
}

export function addKeygenCommand(program: Command): void {
  withPluginOptions(withMachineOptions(program.command('keygen')))
    .description('make a fresh secret key')
    .argument('<algorithm>', 'a name, or a config file whose other parameters are kept')
    .requiredOption('--out <file>', 'the key file')
    .option('--model <M>', 'the model that the key must fit; ROBIN is optimised for it')
    .addOption(vaeOption())
    .option(
      '--steps <N>',
      "denoiser steps that ROBIN is calibrated for (default: the model's)",
      numeric('--steps'),
    )
    .option('--width <N>', "image width (default: the model's)", numeric('--width'))
    .option('--height <N>', "image height (default: the model's)", numeric('--height'))
    .option(
      '--tensors <files...>',
      'take the key from .npy or safetensors files instead of drawing one',
    )
    .option('--force', 'replace the key file; the earlier one is kept in .replaced')
    .addHelpText('after', () => methodList('Watermarks', allWatermarkMethods()))
    .action(keygen);
}
