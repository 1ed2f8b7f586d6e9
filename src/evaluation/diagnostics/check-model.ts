import { CancelledError, messageOf } from '../../core/errors.ts';
import { formatBytes, formatDetectionP } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import { cosine, framesIn, sizeOf } from '../../core/math/tensor.ts';
import { posterOf } from '../../core/media/media.ts';
import { formatSize } from '../../core/pixels/fit.ts';
import { type OnProgress, tickFor } from '../../core/progress.ts';
import { randomFor } from '../../core/random/random.ts';
import { Stopwatch } from '../../core/stopwatch.ts';
import { VERSION } from '../../core/version.ts';
import type { AnyModel, Model } from '../../diffusion/model.ts';
import { Networks } from '../../diffusion/networks.ts';
import { openAnyModel } from '../../diffusion/open-model.ts';
import { isPluginModel, type PluginModel } from '../../diffusion/plugin-model.ts';
import { pluginRunner } from '../../diffusion/plugin-runner.ts';
import { networkRunner } from '../../diffusion/runner.ts';
import type { GraphPort } from '../../networks/onnx/graph.ts';
import { describePrecision } from '../../networks/precision.ts';
import { createWatermark, parseWatermark } from '../../watermarks/spec.ts';
import type { ModelContext } from '../../watermarks/watermark.ts';
import { defaultSettingsOf } from '../experiment/planner.ts';
import { Generator } from '../pipeline/generator.ts';
import { StageCache } from '../pipeline/stage-cache.ts';
import { noStore } from '../pipeline/stores.ts';

const STEPS = 10;
const PROMPT = 'a lighthouse on the rocks at sunset';

export interface ModelCheck {
  passed: boolean;
  /** Plain text for a bug report. It holds no token and no key. */
  report: string;
  /** PNG of what the model drew. */
  picture?: Uint8Array;
}

function describeParts({ parts, schedule }: Model): string[] {
  const port = ({ name, type, dimensions }: GraphPort): string =>
    `${name} ${type}[${dimensions.join(',')}]`;
  return [
    `Schedule: ${schedule.config.prediction_type}, ${schedule.config.timestep_spacing ?? "the sampler's"} spacing`,
    ...Object.values(parts).map(
      ({ path, size, inputs, outputs }) =>
        `${path} (${formatBytes(size)}): ${inputs.map(port).join(', ')} → ${port(outputs[0])}`,
    ),
  ];
}

function describePluginModel({ noiseShape, device, departures }: PluginModel): string[] {
  return [
    `Noise: ${noiseShape.join('×')}`,
    ...(device ? [`Device: ${device}`] : []),
    ...departures,
  ];
}

function describeRuntime({ model, runtime, batch }: Networks): string[] {
  return [
    `Runtime: ${runtime.description}, batch ${batch}`,
    `Precision: ${describePrecision(Object.entries(model.parts), runtime)}`,
  ];
}

/** A plugin's model keeps its own steps, since nothing is known of how few it needs. */
function shortSettings(model: AnyModel): Pick<ModelContext, 'generation' | 'inversion'> {
  const { generation, detection } = defaultSettingsOf(model);
  if (isPluginModel(model)) return { generation, inversion: detection };
  const num_inference_steps = Math.min(STEPS, generation.num_inference_steps);
  return {
    generation: { ...generation, num_inference_steps },
    inversion: { ...detection, num_inference_steps: STEPS },
  };
}

/** A short round trip with Gaussian Shading. A failure becomes the report's last line. */
export async function checkModel(
  name: string,
  platform: Platform,
  onProgress?: OnProgress,
  { vae }: { vae?: string } = {},
): Promise<ModelCheck> {
  const lines = [
    `Tidemark ${VERSION}, check of ${name}${vae === undefined ? '' : ` with ${vae}`}`,
    `Host: ${platform.host}`,
  ];
  let networks: Networks | undefined;
  let picture: Uint8Array | undefined;
  const timed = async <T>(what: string, work: () => Promise<T>): Promise<T> => {
    const start = performance.now();
    const result = await work();
    lines.push(`${what}: ${((performance.now() - start) / 1000).toFixed(1)} s`);
    return result;
  };
  try {
    const model = await timed('Opening', () => openAnyModel(name, platform, { vae }));
    const stopwatch = new Stopwatch();
    const runner = isPluginModel(model)
      ? pluginRunner(model, platform.kernels, stopwatch)
      : networkRunner(
          new Networks(model, await platform.runtime(), model.defaults),
          platform.kernels,
        );
    networks = runner.networks;
    lines.push(`Identity: ${model.identity.slice(0, 16)}`);
    lines.push(...(isPluginModel(model) ? describePluginModel(model) : describeParts(model)));
    if (networks) lines.push(...describeRuntime(networks));
    const { generation: settings, inversion } = shortSettings(model);
    const tick = tickFor(
      runner.stepsToGenerate(settings) + runner.stepsToInvert(inversion),
      onProgress,
    );

    const cache = new StageCache(noStore, platform.codecs, stopwatch);
    const modelContext = { platform, model, generation: settings, inversion };
    const generator = new Generator(runner, modelContext, cache);
    const shape = runner.latentShape;
    const seed = { seed: 0, sample: 0 };
    const hw_copy = [8, 4, 2, 1].find(
      (copies) => shape[1] % copies === 0 && shape[2] % copies === 0,
    );
    const frames = framesIn(runner.noiseShape);
    const config = frames
      ? { algorithm_name: 'VideoShield', k_f: 1, k_h: hw_copy, k_w: hw_copy }
      : { algorithm_name: 'GS', hw_copy };
    const watermark = await createWatermark(parseWatermark(config), { shape, frames });
    const random = randomFor(seed, 'noise');
    const noise = watermark.embed(random.normals(sizeOf(runner.noiseShape)), { random, seed });
    const steps = settings.num_inference_steps && `${settings.num_inference_steps} steps`;
    const sampling = [settings.sampler, steps, formatSize(settings)].filter(Boolean);
    const drawing = `Loading and generating (${sampling.join(', ')})`;
    const drawn = await timed(drawing, () =>
      generator.generate({ noise, prompt: PROMPT, seed, tick }),
    );
    picture = await platform.codecs.encodePng(posterOf(await drawn.media()));
    const [recovered] = await timed(networks ? `Inverting (${STEPS} steps)` : 'Inverting', () =>
      generator.invert([drawn], 0, tick),
    );
    const detection = watermark.detect(recovered, {});
    const { bit_acc, p_value } = detection;
    const passed = p_value < 1e-6;
    lines.push(
      `Correlation of recovered and true noise: ${cosine(recovered, noise).toFixed(3)}`,
      `${config.algorithm_name}: bit accuracy ${Number(bit_acc).toFixed(3)}, p ${formatDetectionP(detection)}`,
      passed ? 'PASSED' : 'FAILED: the model runs, but the mark did not come back.',
    );
    return { passed, report: lines.join('\n'), picture };
  } catch (error) {
    if (error instanceof CancelledError) throw error;
    return { passed: false, report: [...lines, `FAILED: ${messageOf(error)}`].join('\n'), picture };
  } finally {
    await networks?.release().catch(() => undefined);
  }
}
