import type { RgbImage } from '../core/media/image.ts';
import { fitImage } from '../core/pixels/fit.ts';
import type { PixelKernels } from '../core/pixels/kernels.ts';
import type { Tick } from '../core/progress.ts';
import { mapSeries } from '../core/queue.ts';
import type { Stopwatch } from '../core/stopwatch.ts';
import { frameWindows, invertWindows } from './frame-windows.ts';
import { frameShapeOf, type PluginModel } from './plugin-model.ts';
import { framesToInvert, type ModelRunner } from './runner.ts';
import type { InversionSettings } from './settings.ts';

/** A plugin reports no progress, so each of its calls is one step. */
export function pluginRunner(
  model: PluginModel,
  kernels: PixelKernels,
  stopwatch: Stopwatch,
): ModelRunner {
  const { noiseShape, device = '' } = model;
  const { width, height, num_frames, fps = 8 } = model.defaults;
  const size = { width, height, ...(num_frames && { num_frames }) };
  const latentShape = frameShapeOf(model);

  async function invertFrames(
    frames: RgbImage[],
    settings: InversionSettings,
    tick?: Tick,
  ): Promise<Float32Array> {
    const fitted = frames.map((frame) =>
      fitImage(frame, size, settings.fit ?? 'crop', 'bilinear', kernels),
    );
    const invertOnce = async (given: RgbImage[]): Promise<Float32Array> => {
      const media = num_frames ? { frames: given, fps } : given[0];
      const noise = await stopwatch.time('inversion', () => model.invert(media, settings));
      await tick?.(1);
      return noise;
    };
    if (!num_frames) return invertOnce(fitted);
    const windows = frameWindows(fitted.length, num_frames, noiseShape[1]);
    return invertWindows(fitted, windows, latentShape, invertOnce);
  }

  return {
    size,
    latentShape,
    noiseShape,
    device,
    batch: 1,
    stepsToGenerate: () => 1,
    stepsToInvert: () => 1,
    async generate({ noise, prompt, settings, tick }) {
      const media = await stopwatch.time('generation', () =>
        model.generate(noise, prompt, settings),
      );
      await tick?.(1);
      return media;
    },
    invert: (pictures, settings, tick) =>
      mapSeries(pictures, async (media) =>
        invertFrames(framesToInvert(await media(), size), settings, tick),
      ),
  };
}
