import { existsSync } from 'node:fs';
import type { Platform } from '../core/host/platform.ts';
import { checkSession, parseSessionSettings } from '../evaluation/session/session-settings.ts';
import { WatermarkSession } from '../evaluation/session/session.ts';
import { allWatermarkMethods, watermarkMethod } from '../watermarks/methods.ts';
import { parseWatermark } from '../watermarks/spec.ts';
import type { WatermarkSpec } from '../watermarks/watermark.ts';
import { fromHere, progressLine, readJsonFile, tell } from './io.ts';

/** An algorithm's name, a key file or a MarkDiffusion config. */
export async function readWatermark(name: string): Promise<WatermarkSpec> {
  const isMethod = allWatermarkMethods().some((method) => method.name === name);
  const isFile = !isMethod && (/[./\\]/.test(name) || existsSync(fromHere(name)));
  return isFile ? readJsonFile(name, parseWatermark) : parseWatermark(watermarkMethod(name).name);
}

/** A session for a command that works on single pictures. With a `prompt` in `given`, it can generate. */
export async function openSession(
  platform: Platform,
  given: object,
  watermark?: WatermarkSpec,
): Promise<WatermarkSession> {
  const show = progressLine();
  const checked = await checkSession(parseSessionSettings(given, watermark), platform);
  for (const note of checked.notes) tell(`Note: ${note}`);
  return WatermarkSession.open(checked, platform, {
    onFit: (share, task) => show(share, `of ${task}`),
  });
}
