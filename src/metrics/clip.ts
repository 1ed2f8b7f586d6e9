import type { ModelFiles } from '../core/host/files.ts';
import { cosine, type Tensor } from '../core/math/tensor.ts';
import type { RgbImage } from '../core/media/image.ts';
import { cover } from '../core/pixels/resize.ts';
import { loadTokenizer } from '../diffusion/tokenizer.ts';
import { CLIP_NETWORK } from '../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../networks/helpers/helper-networks.ts';
import { imageTensor, type Normalisation } from '../networks/helpers/tensors.ts';
import { type PairMetric, type PromptMetric, remembering } from './metric.ts';

const CLIP_COLOURS: Normalisation = {
  mean: [0.48145466, 0.4578275, 0.40821073],
  deviation: [0.26862954, 0.26130258, 0.27577711],
};

/** The bicubic centre crop of 224×224 that CLIP and DINO take. */
export function centreTensor(
  image: RgbImage,
  colours: Normalisation,
  helpers: HelperNetworks,
): Tensor {
  return imageTensor(
    cover(image, { width: 224, height: 224 }, 'bicubic', helpers.platform.kernels),
    colours,
  );
}

export const clipFeatures = remembering('clip', (image, helpers) =>
  helpers.run(CLIP_NETWORK, {
    inputs: [centreTensor(image, CLIP_COLOURS, helpers)],
    output: 'image_embeds',
  }),
);

async function textFeatures(prompt: string, helpers: HelperNetworks): Promise<Float32Array> {
  const { files } = await helpers.open(CLIP_NETWORK);
  // Only the vocabulary is read, so that padding is always the end token that CLIP pools at.
  const vocabulary: ModelFiles = {
    open: async (path) => (CLIP_NETWORK.files.includes(path) ? files.open(path) : undefined),
  };
  const ids = Float32Array.from(
    (await helpers.once('clip tokenizer', () => loadTokenizer(vocabulary, ''))).encode(prompt),
  );
  return helpers.run(CLIP_NETWORK, {
    path: 'onnx/text_model.onnx',
    inputs: (part) =>
      part.inputs.map(({ name }) => ({
        shape: [1, ids.length],
        data: name === 'input_ids' ? ids : ids.map(() => 1),
      })),
    output: 'text_embeds',
  });
}

const ABOUT = {
  citation: 'Radford et al., arXiv:2103.00020',
  unit: '',
  higherIsBetter: true,
  needs: CLIP_NETWORK,
};

export const clipScore: PromptMetric = {
  ...ABOUT,
  name: 'CLIPScore',
  title: 'CLIP score against the prompt',
  summary:
    'The raw cosine between the embeddings of image and prompt, by ViT-B/32. A long prompt is cut at 77 tokens.',
  kind: 'prompted',
  measure: async (image, prompt, helpers) =>
    cosine(await clipFeatures.extract(image, helpers), await textFeatures(prompt, helpers)),
};

export const clipImageScore: PairMetric = {
  ...ABOUT,
  name: 'CLIPImageScore',
  title: 'CLIP score against the reference',
  summary: 'The raw cosine between the embeddings of image and reference image, by ViT-B/32.',
  kind: 'referenced',
  measure: async (image, reference, helpers) =>
    cosine(
      await clipFeatures.extract(image, helpers),
      await clipFeatures.extract(reference, helpers),
    ),
};
