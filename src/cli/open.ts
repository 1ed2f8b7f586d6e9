import { existsSync } from 'node:fs';
import { formatBytes } from '../core/formats/display.ts';
import type { Platform } from '../core/host/platform.ts';
import { checkSession, parseSessionSettings } from '../evaluation/session/session-settings.ts';
import { WatermarkSession } from '../evaluation/session/session.ts';
import { downloadSourceOf, type Helper } from '../networks/helpers/catalogue.ts';
import { isStored } from '../networks/helpers/open-helper.ts';
import { allWatermarkMethods, helperOfWatermark, watermarkMethod } from '../watermarks/methods.ts';
import { parseWatermark } from '../watermarks/spec.ts';
import type { WatermarkSpec } from '../watermarks/watermark.ts';
import { fromHere, progressLine, readJsonFile, tell } from './io.ts';

/** An algorithm's name, a key file or a MarkDiffusion config. */
export async function readWatermark(name: string): Promise<WatermarkSpec> {
  const isMethod = allWatermarkMethods().some((method) => method.name === name);
  const isFile = !isMethod && (/[./\\]/.test(name) || existsSync(fromHere(name)));
  return isFile ? readJsonFile(name, parseWatermark) : parseWatermark(watermarkMethod(name).name);
}

/** Says what a watermark's networks are, and where they are about to come from. */
async function introduce(
  helper: Helper,
  given: Partial<Record<string, string>>,
  { files, transfers }: Platform,
): Promise<void> {
  tell(`Note: ${helper.title}: ${helper.summary}`);
  if (!helper.site || given[helper.id] || (await isStored(helper, files))) return;
  tell(`Downloading ${formatBytes(helper.bytes)} from ${downloadSourceOf(helper, transfers)}.`);
}

/** A session for a command that works on single pictures. With a `prompt` in `given`, it can generate. */
export async function openSession(
  platform: Platform,
  given: object,
  watermark?: WatermarkSpec,
): Promise<WatermarkSession> {
  const show = progressLine();
  const settings = parseSessionSettings(given, watermark);
  const helper = watermark && helperOfWatermark(watermark);
  if (helper) await introduce(helper, settings.networks, platform);
  const checked = await checkSession(settings, platform);
  for (const note of checked.notes) tell(`Note: ${note}`);
  return WatermarkSession.open(checked, platform, {
    onFit: (share, task) => show(share, `of ${task}`),
  });
}
