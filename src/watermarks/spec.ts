import { InputError, quote, withErrorContext } from '../core/errors.ts';
import { hashOf } from '../core/formats/hash.ts';
import type { StageStore } from '../core/host/platform.ts';
import { assertFinite, type LatentShape } from '../core/math/tensor.ts';
import { resolveSettings, type Settings } from '../core/settings/method.ts';
import { missingPlugin } from '../core/settings/plugin.ts';
import { anyObject, label as labelSchema, pathTo, validate } from '../core/settings/schema.ts';
import type { AnyModel } from '../diffusion/model.ts';
import { isPluginModel, needsMoreThanInversion } from '../diffusion/plugin-model.ts';
import { adaptedDefaults, describeAdapted } from './adapt-defaults.ts';
import { completeDetection } from './complete-detection.ts';
import { hiddenFingerprint, matchesFingerprint, namesDefaultKey } from './keys/fingerprint.ts';
import { latentWarning } from './latent/assumptions.ts';
import {
  allWatermarkMethods,
  type AnyWatermarkMethod,
  isKeyed,
  watermarkEntry,
  watermarkMethod,
} from './methods.ts';
import { writtenMessage } from './pixel/clips/join-frames.ts';
import type { Examination } from './pixel/examiner.ts';
import type { PixelContext, PixelWatermark } from './pixel/pixel-watermark.ts';
import { pixelWatermarks } from './registry.ts';
import { createWithAliases } from './released-names.ts';
import { checkOffered, checkOneMessage } from './run-settings.ts';
import { scoreOf } from './scores.ts';
import type {
  Detection,
  FitContext,
  KeyContext,
  LatentMethod,
  LatentWatermark,
  Watermark,
} from './watermark.ts';

export { fingerprintOf, hasPublicKey, missingSecret, withoutSecrets } from './keys/fingerprint.ts';
import type { WatermarkSpec } from './watermark.ts';

export const KEY_VERSION = 1;

/** A report's experiment runs again if its key is the public one. Any other key must be put back. */
function usableSettings(method: AnyWatermarkMethod, given: Settings, path: string): Settings {
  if (!isKeyed(method)) return given;
  const entries = Object.entries(given).filter(([name]) => !method.ignored?.includes(name));
  const hidden = entries.filter(
    ([name, value]) => method.secrets.includes(name) && hiddenFingerprint(value),
  );
  const kept = Object.fromEntries(entries.filter((entry) => !hidden.includes(entry)));
  for (const [name, value] of hidden) {
    if (
      namesDefaultKey(method, resolveSettings(method, kept, path), hiddenFingerprint(value) ?? '')
    )
      continue;
    throw new InputError(
      `${pathTo(path, name)} is the fingerprint of a secret. Put the secret itself in its place.`,
    );
  }
  return kept;
}

function firstMissing(filled: Settings, given: Settings, path: string): string | undefined {
  const gaps = Object.entries(filled).map(([name, value]) => {
    if (given[name] === undefined) return pathTo(path, name);
    const nested = typeof value === 'object' && value !== null && !Array.isArray(value);
    return nested
      ? firstMissing(value as Settings, given[name] as Settings, pathTo(path, name))
      : undefined;
  });
  return gaps.find(Boolean);
}

/** Refuse a key file with a missing part. A default in its place would be another key, and would detect nothing. */
function checkKeyFile(
  method: AnyWatermarkMethod,
  file: Settings,
  settings: Settings,
  path: string,
): void {
  const { version, fingerprint: stated } = file;
  if (version !== KEY_VERSION) {
    throw new InputError(
      `${pathTo(path, 'version')} is ${quote(version)}, but this Tidemark reads keys of version ${KEY_VERSION}. Update it, or restore the file.`,
    );
  }
  const missing = firstMissing(
    { fingerprint: '', ...settings, ...(method.fit && { fitted: '' }) },
    file,
    path,
  );
  if (missing)
    throw new InputError(
      `the key lacks ${missing}, and a key is never filled in. Restore it from a copy.`,
    );
  if (matchesFingerprint({ algorithm_name: method.name, label: '', ...settings }, stated)) return;
  throw new InputError(
    "the key's secrets and parameters do not match its fingerprint. Restore it from a copy. If you changed them on purpose, remove version and fingerprint.",
  );
}

/** Checks a name, a config or the content of a key file. Only the first two take defaults. */
export function parseWatermark(value: unknown, path = ''): WatermarkSpec {
  const entry = validate(
    anyObject,
    typeof value === 'string' ? { algorithm_name: value } : value,
    path,
  );
  const { algorithm_name, label, version, fingerprint: stated, plugin, ...given } = entry;
  if (
    typeof plugin === 'string' &&
    !allWatermarkMethods().some(({ name }) => name === algorithm_name)
  )
    throw missingPlugin(plugin, `the watermark ${quote(algorithm_name)}`);
  const method = withErrorContext(pathTo(path, 'algorithm_name'), () =>
    watermarkMethod(algorithm_name),
  );
  checkOffered(method, given, path);
  const settings = resolveSettings(method, usableSettings(method, given, path), path);
  checkOneMessage(method, settings, path);
  if (version !== undefined || stated !== undefined) checkKeyFile(method, entry, settings, path);
  return {
    algorithm_name: method.name,
    label: validate(labelSchema, label ?? method.name, pathTo(path, 'label')),
    ...settings,
  };
}

function settingsOf(
  { algorithm_name, label, ...given }: WatermarkSpec,
  shape: LatentShape,
  frames?: number,
): { method: LatentMethod; settings: Settings; adapted: Settings } {
  const { kind, method } = watermarkEntry({ algorithm_name });
  if (kind !== 'latent')
    throw new InputError(
      `${label} marks finished pictures, not latents. Use "tidemark embed" or createPixelWatermark.`,
    );
  const settings = validate(method.parameters, given, label);
  const adapted = adaptedDefaults(method, settings, shape, frames);
  return { method, settings: { ...settings, ...adapted }, adapted };
}

/** `spec` with the part that its method learns from the model. It is `spec` itself if there is nothing to learn. */
export async function fitWatermark(
  spec: WatermarkSpec,
  fitContext: FitContext,
  cache?: StageStore,
): Promise<WatermarkSpec> {
  const { method, settings } = settingsOf(spec, fitContext.networks.latentShape);
  if (!method.fit || settings.fitted) return spec;
  const { num_inference_steps, refinement_steps, decoder_steps } = fitContext.inversion;
  // The choice of score has no part in the fit, so one fit serves both protocols.
  const scoreDefaults = Object.keys(method.scoring?.published ?? {}).map(
    (name) => [name, resolveSettings(method, {}, '')[name]] as const,
  );
  const key = hashOf([
    'fit',
    1,
    method.name,
    { ...settings, ...Object.fromEntries(scoreDefaults) },
    fitContext.model.identity,
    fitContext.generation,
    num_inference_steps,
    refinement_steps,
    decoder_steps,
  ]);
  const stored = await cache?.get(key);
  const fitted: unknown = stored
    ? JSON.parse(new TextDecoder().decode(stored))
    : await method.fit(settings, fitContext);
  if (!stored) await cache?.put(key, new TextEncoder().encode(JSON.stringify(fitted)));
  return { ...spec, fitted };
}

function requireDenoiser(
  label: string,
  need: string,
  { modelContext }: KeyContext<AnyModel>,
): void {
  if (!modelContext || !isPluginModel(modelContext.model)) return;
  throw new InputError(
    `${needsMoreThanInversion(`watermark ${label}`, need, modelContext.model.name)} Choose a watermark that marks the start noise, such as GS or TR.`,
  );
}

/** Derives the key. Its detector refuses NaN, and returns a promise only if the method's own does. */
export async function createLatentWatermark(
  spec: WatermarkSpec,
  context: KeyContext<AnyModel>,
): Promise<LatentWatermark> {
  const { method, settings, adapted } = settingsOf(spec, context.shape, context.frames);
  const isAdapted = Object.keys(adapted).length > 0;
  const { label } = spec;
  if ((method.media === 'video') !== (context.frames !== undefined)) {
    throw new InputError(
      method.media === 'video'
        ? `watermark ${label} marks video, but the model draws single images. Choose a video model, such as pocket-video.`
        : `watermark ${label} marks single images, but the model makes video. Choose VideoShield or VideoMark, or an image model.`,
    );
  }
  if (method.fit) requireDenoiser(label, 'the denoiser itself', context);
  const watermark = await withErrorContext(`watermark ${label}`, () =>
    createWithAliases(method)(settings, context),
  );
  if (watermark.latentHook) requireDenoiser(label, 'to change the latent between steps', context);
  const score_name = scoreOf(spec).name;
  function checked(latent: Float32Array): Float32Array {
    assertFinite(
      latent,
      `${label} was given NaN or infinity, so nothing was scored. Check the model.`,
    );
    return latent;
  }
  const complete = (found: Detection, latent: Float32Array): Detection =>
    completeDetection(
      { ...found, ...(isAdapted && { adapted: describeAdapted(adapted) }) },
      { score_name, warning: latentWarning(latent, context.shape, Boolean(watermark.latentHook)) },
      `${label} could not score this latent. Try its default parameters.`,
    );
  const { asynchronous } = watermark;
  return {
    ...watermark,
    ...(isAdapted && { adapted }),
    detect(latent, picture = {}) {
      const found = watermark.detect(checked(latent), picture);
      if (found instanceof Promise) return found.then((answer) => complete(answer, latent));
      return complete(found, latent);
    },
    ...(asynchronous && {
      asynchronous: {
        ...asynchronous,
        detect: async (latent) => complete(await asynchronous.detect(checked(latent)), latent),
      },
    }),
  };
}

/** Derives the key. The detector that comes back refuses NaN, going in and coming out. */
export async function createWatermark(
  spec: WatermarkSpec,
  context: KeyContext,
): Promise<Watermark> {
  const watermark = await createLatentWatermark(spec, context);
  if (!watermarkMethod(spec.algorithm_name).plugin) return watermark as Watermark;
  throw new InputError(
    `${spec.label} is a plugin's, so it cannot answer at once. Use it through AutoWatermark.load, or in an experiment.`,
  );
}

/** A pixel method with its message. Its detector never gives NaN. */
export async function createPixelWatermark(
  spec: WatermarkSpec,
  context: PixelContext,
): Promise<PixelWatermark> {
  const { algorithm_name, label, ...settings } = spec;
  const method = pixelWatermarks.get(algorithm_name);
  const values = validate(method.parameters, settings, label);
  const watermark = await withErrorContext(`watermark ${label}`, () =>
    method.create(values, context),
  );
  const complete = (found: Detection): Detection =>
    completeDetection(
      found,
      { score_name: scoreOf(spec).name },
      `${label} could not score this picture. Try another backend.`,
    );
  const completed = (seen: Examination): Examination => ({
    ...seen,
    detect: (drawn) => complete(seen.detect(drawn)),
  });
  const { examiner } = watermark;
  const examineClip = examiner?.examineClip?.bind(examiner);
  const detectClip = watermark.detectClip?.bind(watermark);
  return {
    examiner: examiner && {
      ...examiner,
      examine: async (...given) => completed(await examiner.examine(...given)),
      examineClip: examineClip && (async (...given) => completed(await examineClip(...given))),
    },
    weights: watermark.weights,
    networks: watermark.networks,
    seeded: watermark.seeded,
    written: watermark.written ?? writtenMessage(method.bitsOf(values), values.message),
    generate: watermark.generate?.bind(watermark),
    embed: (image, onProgress, seed, drawn) => watermark.embed(image, onProgress, seed, drawn),
    detect: async (image, onProgress, drawn) =>
      complete(await watermark.detect(image, onProgress, drawn)),
    embedClip: watermark.embedClip?.bind(watermark),
    detectClip: detectClip && (async (...given) => complete(await detectClip(...given))),
    release: async () => watermark.release?.(),
  };
}
