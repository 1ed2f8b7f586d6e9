import { existsSync } from 'node:fs';
import type { Platform } from '../core/host/platform.ts';
import { parseExperiment } from '../evaluation/experiment/experiment.ts';
import { modelFactsOf } from '../evaluation/experiment/plan-notes.ts';
import { planExperiment } from '../evaluation/experiment/planner.ts';
import { WatermarkSession } from '../evaluation/session/session.ts';
import { allWatermarkMethods, watermarkMethod } from '../watermarks/methods.ts';
import { watermarks } from '../watermarks/registry.ts';
import { parseWatermark } from '../watermarks/spec.ts';
import type { WatermarkSpec } from '../watermarks/watermark.ts';
import { fromHere, progressLine, readJsonFile, tell } from './io.ts';

/** An algorithm's name, a key file or a MarkDiffusion config. */
export async function readWatermark(name: string): Promise<WatermarkSpec> {
  const isMethod = allWatermarkMethods().some((method) => method.name === name);
  const isFile = !isMethod && (/[./\\]/.test(name) || existsSync(fromHere(name)));
  return isFile ? readJsonFile(name, parseWatermark) : parseWatermark(watermarkMethod(name).name);
}

/** A session for a command that works on single pictures. `given` holds fields of an experiment; with a `dataset`, it generates. */
export async function openSession(
  platform: Platform,
  given: object,
  watermark?: WatermarkSpec,
): Promise<WatermarkSession> {
  // Validation requires a watermark, so a session for unmarked pictures passes a placeholder and then drops it.
  const checked = parseExperiment({
    version: 1,
    watermarks: [watermark?.algorithm_name ?? watermarks.all()[0].name],
    ...given,
  });
  const show = progressLine();
  const plan = await planExperiment(
    { ...checked, watermarks: watermark ? [watermark] : [] },
    platform,
    { givenPictures: !('dataset' in given) },
  );
  for (const note of modelFactsOf(plan).model_notes ?? []) tell(`Note: ${note}`);
  return WatermarkSession.open(plan, platform, {
    onFit: (share, label) => show(share, `of fitting ${label} to the model`),
  });
}
