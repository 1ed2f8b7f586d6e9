import { hashOf } from '../../core/hash.ts';
import type { Platform } from '../../core/platform.ts';
import { lazy } from '../../core/queue.ts';
import { CAPTIONER, SENTENCE_ENCODER } from '../../diffusion/helpers/catalogue.ts';
import { openHelper } from '../../diffusion/helpers/open-helper.ts';
import { pipelineOf } from '../../diffusion/helpers/pipeline.ts';
import type { Describer } from '../watermark.ts';

/** Captions the picture with ViT-GPT2, and embeds the caption with MiniLM. Both run on transformers.js. */
export async function captionDescriber(platform: Platform): Promise<Describer> {
  const [captioner, encoder] = [
    await openHelper(CAPTIONER, platform),
    await openHelper(SENTENCE_ENCODER, platform),
  ];
  const pipelines = lazy(async () => {
    const { RawImage } = await import('@huggingface/transformers');
    return {
      RawImage,
      caption: await pipelineOf(captioner, 'image-to-text', platform),
      embed: await pipelineOf(encoder, 'feature-extraction', platform),
    };
  });
  return {
    identity: hashOf([captioner.identity, encoder.identity]),
    async describe({ data, width, height }) {
      const { RawImage, caption, embed } = await pipelines();
      const [{ generated_text }] = await caption(new RawImage(data, width, height, 3), {
        do_sample: false,
        max_new_tokens: 20,
      });
      return Float32Array.from(
        (await embed(generated_text, { pooling: 'mean', normalize: true })).data as Float32Array,
      );
    },
  };
}
