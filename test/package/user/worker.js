import { AutoWatermark, DiffusionConfig } from 'tidemark';
import { browserPlatform } from 'tidemark/browser';

async function markAndDetect() {
  const modelsUrl = new URL('/', location.href).href;
  const platform = await browserPlatform({ modelsUrl, backend: 'wasm', threads: 1 });
  const diffusion_config = new DiffusionConfig({ platform, seed: 0, num_inference_steps: 2 });
  const watermark = await AutoWatermark.load('GS', { diffusion_config });
  return watermark.detectWatermarkInMedia(
    await watermark.generateWatermarkedMedia('a pine forest'),
  );
}

postMessage(await markAndDetect().catch(String));
