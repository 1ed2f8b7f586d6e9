import { type Command, Option } from 'commander';
import { InputError, quote } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import { PRECISION_CHOICES, type PrecisionChoice } from '../core/host/runtime.ts';
import { LIMITS } from '../core/limits.ts';
import { choice, integer, validate } from '../core/settings/schema.ts';
import { HELPERS } from '../networks/helpers/catalogue.ts';
import { nodePlatform } from '../platform/node/index.ts';
import { type Device, DEVICES } from '../platform/node/runtime.ts';
import { downloadProgress } from './download-progress.ts';
import { HERE, numeric } from './io.ts';

export interface MachineOptions {
  device?: Device;
  precision?: PrecisionChoice;
  threads?: number;
  batchSize?: number;
}

export function withMachineOptions(command: Command): Command {
  return command
    .addOption(new Option('--device <name>', 'where networks run').choices(DEVICES).default('cpu'))
    .addOption(
      new Option(
        '--precision <name>',
        'of diffusion models; auto is fp16 for fp16 files on a GPU that has it',
      )
        .choices(PRECISION_CHOICES)
        .default('auto'),
    )
    .option(
      '--threads <N>',
      'threads for each network (default: one for each core)',
      numeric('--threads'),
    )
    .option(
      '--batch-size <N>',
      'latents that the denoiser takes at once (default: chosen for the device and the model)',
      numeric('--batch-size'),
    );
}

export function commandPlatform(
  { device, precision, threads, batchSize }: MachineOptions = {},
  directory = HERE,
): Platform {
  validate(integer(1, 1024, 'Threads.').optional(), threads, '--threads');
  validate(integer(1, LIMITS.batch, 'Latents.').optional(), batchSize, '--batch-size');
  return nodePlatform({
    directory,
    device,
    precision,
    threads,
    batch: batchSize,
    transfers: { onProgress: downloadProgress() },
  });
}

export const MODEL_HELP =
  "a catalogue id, a folder, a Hub id, a URL or the name of a plugin's model (default: pocket, or pocket-video for video)";

export function vaeOption(): Option {
  return new Option(
    '--vae <A>',
    "an autoencoder in place of the model's own: a folder, a Hub id or a URL",
  );
}

/** A parser for `--network ID=PATH`, which may be repeated. */
export function networkOption(): Option {
  return new Option(
    '--network <ID=PATH>',
    `a file or folder in place of a helper network: ${HELPERS.map(({ id }) => id).join(', ')}`,
  )
    .default({}, 'none')
    .argParser((text, earlier: object) => {
      const [, id, path] = /^([^=]+)=(.+)$/.exec(text) ?? [];
      if (!path)
        throw new InputError(
          `--network must be ID=PATH, such as clip=./my-clip, not ${quote(text)}.`,
        );
      return {
        ...earlier,
        [validate(
          choice(
            HELPERS.map((helper) => helper.id),
            'An id.',
          ),
          id,
          '--network',
        )]: path,
      };
    });
}
