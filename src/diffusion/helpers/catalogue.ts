/** A network beside the diffusion model, which transformers.js runs. */
export interface Helper {
  /** What to call it where a model's name is asked for. */
  id: string;
  title: string;
  summary: string;
  hub: string;
  /** To download, roughly. */
  bytes: number;
  licence: string;
  files: readonly string[];
}

const TEXT_FILES = ['config.json', 'tokenizer.json', 'tokenizer_config.json'];

export const CAPTIONER: Helper = {
  id: 'seal-captioner',
  title: 'Captioner for SEAL',
  summary: 'ViT-GPT2, in 8 bits. It stands in for BLIP-2 on any model but the pocket one.',
  hub: 'Xenova/vit-gpt2-image-captioning@main',
  bytes: 2.5e8,
  licence: 'See its model card',
  files: [
    ...TEXT_FILES,
    'preprocessor_config.json',
    'generation_config.json',
    'onnx/encoder_model_quantized.onnx',
    'onnx/decoder_model_merged_quantized.onnx',
  ],
};

export const SENTENCE_ENCODER: Helper = {
  id: 'seal-sentence-encoder',
  title: 'Sentence encoder for SEAL',
  summary: "all-MiniLM-L6-v2, in 8 bits. It turns the captioner's words into a vector.",
  hub: 'Xenova/all-MiniLM-L6-v2@main',
  bytes: 2.4e7,
  licence: 'Apache-2.0',
  files: [...TEXT_FILES, 'onnx/model_quantized.onnx'],
};

export const HELPERS = [CAPTIONER, SENTENCE_ENCODER];
