import type { ImageProcessor } from '@huggingface/transformers';
import { hashOf } from '../../../core/formats/hash.ts';
import type { Platform } from '../../../core/host/platform.ts';
import { resize } from '../../../core/pixels/resize.ts';
import { lazy } from '../../../core/queue.ts';
import { CAPTIONER, SENTENCE_ENCODER } from '../../../networks/helpers/catalogue.ts';
import { openHelper } from '../../../networks/helpers/open-helper.ts';
import { pipelineOf } from '../../../networks/helpers/pipeline.ts';
import type { Describer, ModelContext } from '../../watermark.ts';

/** Captions the picture with ViT-GPT2, and embeds the caption with MiniLM. Both run on transformers.js. */
export async function captionDescriber(
  platform: Platform,
  helperPaths: ModelContext['helperPaths'] = {},
): Promise<Describer> {
  const captioner = await openHelper(CAPTIONER, platform, { source: helperPaths[CAPTIONER.id] });
  const encoder = await openHelper(SENTENCE_ENCODER, platform, {
    source: helperPaths[SENTENCE_ENCODER.id],
  });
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
    async describe(image) {
      const { RawImage, caption, embed } = await pipelines();
      // Left to itself it resizes one way in Node and another in a browser, and the captions differ.
      const processor = caption.processor.image_processor as ImageProcessor;
      const [width, height] = processor.get_resize_output_image_size(
        new RawImage(image.data, image.width, image.height, 3),
        processor.size,
      );
      const { data } = resize(image, { width, height }, 'bilinear', platform.kernels);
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
