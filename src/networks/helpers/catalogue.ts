import type { HubSettings, ListedFile } from '../../core/host/file-store.ts';

/** A network other than the diffusion model, which a metric, attack or watermark needs. */
export interface Helper {
  /** What to call it where a model's name is asked for. */
  id: string;
  title: string;
  summary: string;
  /** Where it is published. Without this or `site` it ships in `models/metrics`, or else `remedy` says how to make it. */
  hub?: string;
  /** For one that is not on the Hub: the address of its folder, and what each file must be. */
  site?: { url: string; checksums: Record<string, Required<ListedFile>> };
  remedy?: string;
  /** The approximate size of the download, in bytes. */
  bytes: number;
  licence: string;
  /** Its files. If the user supplies a single file, it replaces the first. */
  files: readonly string[];
  /** Another name under which the first file may be published. */
  alternativeName?: string;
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

export const LPIPS_NETWORK: Helper = {
  id: 'lpips',
  title: 'AlexNet for LPIPS',
  summary: 'ImageNet weights, with the linear layers of LPIPS 0.1.',
  bytes: 1e7,
  licence: 'BSD',
  files: ['lpips.onnx'],
};

export const CLIP_NETWORK: Helper = {
  id: 'clip',
  title: 'CLIP ViT-B/32',
  summary: 'For CLIP score, CLIP-FID and background consistency, in 32 bits.',
  hub: 'Xenova/clip-vit-base-patch32@main',
  bytes: 6.1e8,
  licence: 'MIT (OpenAI)',
  files: ['onnx/vision_model.onnx', 'onnx/text_model.onnx', 'vocab.json', 'merges.txt'],
};

export const TIMM_INCEPTION: Helper = {
  id: 'inception-timm',
  title: 'Inception-v3 (timm)',
  summary:
    'For FID-timm, KID-timm and InceptionScore-timm, whose values differ from published FID.',
  hub: 'onnxmodelzoo/inception_v3_Opset17_timm@main',
  bytes: 9.6e7,
  licence: 'See its model card',
  files: ['inception_v3_Opset17.onnx'],
  alternativeName: 'inception_v3_Opset17_timm.onnx',
};

export const FID_INCEPTION: Helper = {
  id: 'inception',
  title: 'Inception of FID',
  summary: 'The 2015 TensorFlow network behind published FID, KID and Inception Score.',
  remedy:
    'No ONNX copy is published: make one with "python -m models.export.inception", or choose the metric that ends in -timm.',
  bytes: 9.6e7,
  licence: 'Apache-2.0',
  files: ['inception.onnx'],
};

export const DINO: Helper = {
  id: 'dino',
  title: 'DINO ViT-B/16',
  summary: 'For subject consistency.',
  hub: 'Xenova/dino-vitb16@main',
  bytes: 3.4e8,
  licence: 'Apache-2.0',
  files: ['onnx/model.onnx'],
};

export const DINOV2: Helper = {
  id: 'dinov2',
  title: 'DINOv2 ViT-S/14',
  summary: 'For FD-DINOv2-S, KD-DINOv2-S and SubjectConsistency-DINOv2-S.',
  hub: 'facebook/dinov2-small@main',
  bytes: 8.8e7,
  licence: 'Apache-2.0',
  files: ['model.safetensors'],
};

export const RESNET18: Helper = {
  id: 'resnet18',
  title: 'ResNet-18 (timm)',
  summary: 'The ImageNet network whose features the embedding and surrogate attacks push against.',
  hub: 'timm/resnet18.a1_in1k@main',
  bytes: 4.7e7,
  licence: 'Apache-2.0',
  files: ['model.safetensors'],
};

export const RAFT: Helper = {
  id: 'raft',
  title: 'RAFT (Sintel)',
  summary: "For dynamic degree. VBench's RAFT has other weights.",
  hub: 'opencv/optical_flow_estimation_raft@main',
  bytes: 6.4e7,
  licence: 'BSD-3-Clause',
  files: ['optical_flow_estimation_raft_2023aug.onnx'],
};

export const RIFE: Helper = {
  id: 'rife',
  title: 'RIFE',
  summary: "For motion smoothness. It stands in for VBench's AMT-S.",
  hub: 'walterlow/RIFE_fp32_timestep@ee09066f9822f8b28b8477a1b4cc30f19d607590',
  bytes: 2.2e7,
  licence: 'MIT',
  files: ['RIFE_fp32_timestep.onnx'],
};

export const MUSIQ: Helper = {
  id: 'musiq',
  title: 'MUSIQ at 224×224',
  summary: "For imaging quality. It has one scale, where VBench's has several.",
  hub: '86Cao/IQA-ONNX-Models@main',
  bytes: 1.1e8,
  licence: 'Stated as MIT; its source, pyiqa, is non-commercial',
  files: ['musiq_model.onnx', 'musiq_model.onnx.data'],
};

export const NEURAL_CODEC: Helper = {
  id: 'codec',
  title: 'Neural codec',
  summary:
    'For NeuralCodecCompression: an image in 0 to 1 goes in, and its reconstruction comes out.',
  remedy: 'Make one with "python -m models.export.codec".',
  bytes: 5e7,
  licence: 'That of the codec',
  files: ['codec.onnx'],
};

export const TRUSTMARK_VARIANTS = ['Q', 'P', 'B', 'C'] as const;
export type TrustMarkVariant = (typeof TRUSTMARK_VARIANTS)[number];

export const TRUSTMARK_URL = 'https://cai-watermark.adobe.net/watermarking/trustmark-models/';

export const TRUSTMARK_CAVEAT =
  "In Tidemark's tests it has never run on Adobe's weights, only against Adobe's code with random ones.";

/** Adobe publishes no hashes. Without `known` ones, on which other projects agree, nothing is downloaded. */
function trustMarkNetworks(
  variant: TrustMarkVariant,
  summary: string,
  known?: [encoder: Required<ListedFile>, decoder: Required<ListedFile>],
): Helper {
  const files = [`encoder_${variant}.onnx`, `decoder_${variant}.onnx`];
  const helper = {
    id: `trustmark-${variant.toLowerCase()}`,
    title: `TrustMark ${variant}`,
    summary: `${summary} ${TRUSTMARK_CAVEAT}`,
    licence: 'MIT (Adobe)',
    files,
  };
  if (!known) {
    const remedy = `No hash is known to check a download by, so get ${files.join(' and ')} yourself from ${TRUSTMARK_URL}.`;
    return { ...helper, remedy, bytes: variant === 'C' ? 4e7 : 6.5e7 };
  }
  const checksums = { [files[0]]: known[0], [files[1]]: known[1] };
  return {
    ...helper,
    site: { url: TRUSTMARK_URL, checksums },
    bytes: known[0].size + known[1].size,
  };
}

export const TRUSTMARK_NETWORKS: Record<TrustMarkVariant, Helper> = {
  Q: trustMarkNetworks('Q', "The usual encoder and decoder of Adobe's watermark.", [
    {
      size: 17_312_208,
      sha256: '19b3d1b25836130ffd78775a8f61539f993375d1823ef0e59ba5b8dffb4f892d',
    },
    {
      size: 47_401_222,
      sha256: 'ee3268f057c9dabef680e169302f5973d0589feea86189ed229a896cc3aa88df',
    },
  ]),
  P: trustMarkNetworks('P', 'A fainter variant, which marks the central square.', [
    {
      size: 17_312_208,
      sha256: '053441c9c9f05fc158ccba71c610d9d58fcd2c82d1912bf0ffcee988cf2f74c8',
    },
    {
      size: 47_400_467,
      sha256: 'be6d7c33f8a7b376f179e75f3f7c58ff816a9ac7bb6d37fd0a729a635f624c35',
    },
  ]),
  B: trustMarkNetworks('B', "The paper's variant that is a little more robust than Q."),
  C: trustMarkNetworks('C', 'A variant with a smaller decoder, and a stronger mark.'),
};

/** The Hub id or the host that a helper is downloaded from, if it is downloaded. */
export function downloadSourceOf(
  { hub, site }: Helper,
  { trustmarkUrl }: HubSettings = {},
): string | undefined {
  if (!site) return hub;
  const url = trustmarkUrl || site.url;
  return URL.canParse(url) ? new URL(url).host : url;
}

/** Those that are downloaded, or loaded from a file. */
export const HELPERS = [
  CLIP_NETWORK,
  TIMM_INCEPTION,
  FID_INCEPTION,
  DINO,
  DINOV2,
  RESNET18,
  RAFT,
  RIFE,
  MUSIQ,
  NEURAL_CODEC,
  CAPTIONER,
  SENTENCE_ENCODER,
  ...Object.values(TRUSTMARK_NETWORKS),
];
