/** The options by which a command is told its watermark. */

import type { Command } from 'commander';
import { InputError } from '../core/errors.ts';
import { allWatermarkMethods, secretsOf, watermarkMethod } from '../watermarks/methods.ts';
import { hasPublicKey, missingSecret, parseWatermark } from '../watermarks/spec.ts';
import type { WatermarkSpec } from '../watermarks/watermark.ts';
import { numeric, tell } from './io.ts';
import { readWatermark } from './open.ts';
import {
  type MachineOptions,
  MODEL_HELP,
  networkOption,
  vaeOption,
  withMachineOptions,
} from './platform.ts';
import { withPluginOptions } from './plugins.ts';

export interface WatermarkOptions extends MachineOptions {
  watermark: string;
  message?: string;
  bits?: string;
  caption?: string;
  network?: Record<string, string>;
}

export interface ModelOptions {
  model?: string;
  vae?: string;
  steps?: number;
  width?: number;
  height?: number;
}

export async function chosenWatermark(options: WatermarkOptions): Promise<WatermarkSpec> {
  const { caption, message, bits } = options;
  let spec = await readWatermark(options.watermark);
  if (message !== undefined || bits !== undefined) {
    if (!watermarkMethod(spec.algorithm_name).bitsOf)
      throw new InputError(
        `--message and --bits are for pixel watermarks. Give ${spec.algorithm_name} its settings in a config file.`,
      );
    spec = parseWatermark({ ...spec, message, bits }, spec.label);
  }
  if (missingSecret(spec)) tell(`Note: ${missingSecret(spec)}`);
  else if (secretsOf(watermarkMethod(spec.algorithm_name)).length > 0 && hasPublicKey(spec))
    tell(
      `Note: this is the public default key of ${spec.algorithm_name}. "tidemark keygen" makes a secret one.`,
    );
  return caption === undefined ? spec : parseWatermark({ ...spec, caption }, spec.label);
}

/** `also` ends the list of what --watermark takes. */
export function withWatermarkOptions(
  command: Command,
  { methods = allWatermarkMethods(), also = '' } = {},
): Command {
  const names = methods.map(({ name }) => name).join(', ');
  return withPluginOptions(withMachineOptions(command))
    .requiredOption('--watermark <W>', `${names}, a key file or a config file${also}`)
    .option('--message <text>', "a pixel watermark's message, as text")
    .option('--bits <bits>', "a pixel watermark's message, as a string of 0 and 1")
    .addOption(networkOption());
}

export function withModelOptions(command: Command): Command {
  return command
    .option('--model <M>', MODEL_HELP)
    .addOption(vaeOption())
    .option('--caption <text>', 'SEAL: what the picture shows, in place of a captioner')
    .option('--steps <N>', "denoiser steps (default: the model's)", numeric('--steps'))
    .option(
      '--width <N>',
      "width that the model works at (default: the model's)",
      numeric('--width'),
    )
    .option(
      '--height <N>',
      "height that the model works at (default: the model's)",
      numeric('--height'),
    );
}
