import type { Chain } from './chain.ts';

const COMBINED = [0.05, 0.15, 0.25, 0.35, 0.45];
const EPSILONS = [2, 4, 6, 8];

/** Named sets of attacks, as an experiment file would hold them. A list of values is a sweep. */
export const ATTACK_PRESETS = {
  guide: {
    title: "MarkDiffusion's fourteen",
    attacks: {
      JPEG: [{ name: 'JPEGCompression', quality: [90, 75, 50] }],
      Blur: [{ name: 'GaussianBlurring', kernel_size: [3, 5] }],
      Noise: [{ name: 'GaussianNoise', std: [0.01, 0.05] }],
      Rotation: [{ name: 'Rotation', angle: [15, 45] }],
      Crop: [{ name: 'CrSc', crop_ratio: 0.75 }],
      Brightness: [{ name: 'Brightness', factor: 1.2 }],
      Mask: [{ name: 'Mask', mask_size: 50, num_masks: 5 }],
      Overlay: [{ name: 'Overlay', num_strokes: 10 }],
      'Adaptive noise': [{ name: 'AdaptiveNoiseInjection', noise_type: 'gaussian' }],
    },
  },
  suite: {
    title: "MarkDiffusion's full suite",
    attacks: {
      'JPEG-75': [{ name: 'JPEGCompression', quality: 75 }],
      'Blur-3': [{ name: 'GaussianBlurring', kernel_size: 3 }],
      'Noise-0.05': [{ name: 'GaussianNoise', std: 0.05 }],
      'Rotation-15': [{ name: 'Rotation', angle: 15 }],
    },
  },
  waves: {
    title: 'WAVES distortions and embedding attacks',
    attacks: {
      'WAVES rotation': [{ name: 'Rotation', angle: [9, 18, 27, 36, 45] }],
      'WAVES crop': [{ name: 'RandomResizedCrop', area: [0.9, 0.8, 0.7, 0.6, 0.5] }],
      'WAVES erasing': [{ name: 'Erasing', area: [0.05, 0.1, 0.15, 0.2, 0.25] }],
      'WAVES brightness': [{ name: 'Brightness', factor: [1.2, 1.4, 1.6, 1.8, 2] }],
      'WAVES contrast': [{ name: 'Contrast', factor: [1.2, 1.4, 1.6, 1.8, 2] }],
      'WAVES blur': [{ name: 'GaussianBlurring', radius: [4, 8, 12, 16, 20] }],
      'WAVES noise': [{ name: 'GaussianNoise', std: [0.02, 0.04, 0.06, 0.08, 0.1] }],
      'WAVES JPEG': [{ name: 'JPEGCompression', quality: [74, 58, 42, 26, 10] }],
      'WAVES geometric': [{ name: 'CombinedDistortion', kind: 'geometric', strength: COMBINED }],
      'WAVES photometric': [
        { name: 'CombinedDistortion', kind: 'photometric', strength: COMBINED },
      ],
      'WAVES degradation': [
        { name: 'CombinedDistortion', kind: 'degradation', strength: COMBINED },
      ],
      'WAVES all': [{ name: 'CombinedDistortion', kind: 'all', strength: [0.05, 0.1, 0.15, 0.2] }],
      'WAVES embedding, autoencoder': [
        { name: 'EmbeddingAttack', encoder: 'vae', epsilon: EPSILONS },
      ],
      'WAVES embedding, ResNet-18': [
        { name: 'EmbeddingAttack', encoder: 'resnet18', epsilon: EPSILONS },
      ],
    },
  },
  gradient: {
    title: 'Gradient attacks that remove',
    attacks: {
      Embedding: [{ name: 'EmbeddingAttack' }],
      'Latent removal': [{ name: 'LatentRemoval' }],
      'Imprint removal': [{ name: 'ImprintRemoval' }],
    },
  },
  'gradient-forgery': {
    title: 'Gradient attacks that forge',
    attacks: {
      'Forged through the latent': [{ name: 'LatentForgery' }],
      'Forged by imprinting': [{ name: 'ImprintForgery' }],
    },
  },
  'white-box': {
    title: 'White-box attack on RivaGAN',
    attacks: { 'White box': [{ name: 'RivaGANWhiteBox', epsilon: [1, 2, 4] }] },
  },
  stress: {
    title: 'Stress tests',
    attacks: {
      Flip: [{ name: 'Flip' }],
      Translation: [{ name: 'Translation' }],
      Perspective: [{ name: 'Perspective' }],
      Contrast: [{ name: 'Contrast' }],
      Saturation: [{ name: 'Saturation' }],
      Hue: [{ name: 'Hue' }],
      Resize: [{ name: 'Resize', scale: 0.125 }],
      Median: [{ name: 'MedianFilter', kernel_size: 15 }],
      Sharpen: [{ name: 'Sharpen' }],
      WebP: [{ name: 'WebPCompression', quality: 20 }],
      'Random crop': [{ name: 'RandomResizedCrop' }],
      Erasing: [{ name: 'Erasing' }],
      Regeneration: [{ name: 'DiffusionPurification' }],
      Rinsing: [{ name: 'Rinsing', rounds: 4 }],
      Autoencoder: [{ name: 'AutoencoderRoundTrip' }],
      Averaging: [{ name: 'AverageRemoval' }],
      'Forged by averaging': [{ name: 'AverageForgery' }],
      'Forged by reprompting': [{ name: 'RepromptForgery' }],
    },
  },
  'social-media': {
    title: 'Sharing on social media (simulated)',
    attacks: {
      Upload: [
        { name: 'Resize', scale: 0.75 },
        { name: 'JPEGCompression', quality: 80 },
      ],
      'Repeated JPEG': [{ name: 'RepeatedJPEGCompression' }],
      Screenshot: [{ name: 'Screenshot' }],
      'Photograph of a screen': [{ name: 'ScreenPhoto' }],
      'Text and stickers': [{ name: 'TextAndStickers' }],
      GIF: [{ name: 'ColourQuantisation', colours: 256 }],
      Flip: [{ name: 'Flip' }],
    },
  },
  editing: {
    title: 'Editing (simulated)',
    attacks: {
      Flip: [{ name: 'Flip' }],
      'Random crop': [{ name: 'RandomResizedCrop' }],
      Gamma: [{ name: 'Gamma', gamma: [0.7, 1.5] }],
      Saturation: [{ name: 'Saturation' }],
      Sharpen: [{ name: 'Sharpen' }],
      'Text and stickers': [{ name: 'TextAndStickers' }],
      Collage: [{ name: 'Collage' }],
      'Pasted region': [{ name: 'PastedRegion' }],
      'Print and scan': [{ name: 'PrintAndScan' }],
    },
  },
  video: {
    title: 'Video attacks',
    attacks: {
      'MPEG-4': [{ name: 'MPEG4Compression' }],
      'H.264': [{ name: 'VideoCodecAttack' }],
      VP8: [{ name: 'VideoCodecAttack', codec: 'vp8' }],
      'Frame average': [{ name: 'FrameAverage' }],
      'Frame swap': [{ name: 'FrameSwap', p: 0.1 }],
      'Frame drop': [{ name: 'FrameDrop' }],
      'Frame rate': [{ name: 'FrameRateAdapter', target_fps: 15 }],
      Interpolation: [{ name: 'FrameInterpolationAttack' }],
    },
  },
} satisfies Record<string, { title: string; attacks: Record<string, Chain> }>;

export type PresetName = keyof typeof ATTACK_PRESETS;
