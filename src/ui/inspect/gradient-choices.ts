import type { Settings } from '../../core/settings/method.ts';

export interface GradientChoice {
  title: string;
  /** The attack. Its steps are larger than the published ones, so that a few of them show the effect. */
  step: Settings & { name: string; steps: number; epsilon?: number };
  /** The one watermark that it is aimed at, if it is. */
  watermark?: string;
  needsAutoencoder?: boolean;
}

export const GRADIENT_CHOICES: GradientChoice[] = [
  {
    title: 'Removal by imprinting',
    step: { name: 'ImprintRemoval', steps: 12, learning_rate: 0.02 },
  },
  {
    title: 'Forgery by imprinting',
    step: { name: 'ImprintForgery', steps: 12, learning_rate: 0.02 },
  },
  {
    title: 'Embedding attack on the autoencoder',
    step: { name: 'EmbeddingAttack', steps: 20, epsilon: 6, step_size: 0.15 },
    needsAutoencoder: true,
  },
  {
    title: 'Embedding attack on ResNet-18 (downloads 47 MB)',
    step: { name: 'EmbeddingAttack', encoder: 'resnet18', steps: 20, epsilon: 6, step_size: 0.15 },
  },
  {
    title: 'Removal through the latent',
    step: { name: 'LatentRemoval', steps: 20, learning_rate: 15 },
    needsAutoencoder: true,
  },
  {
    title: 'Forgery through the latent',
    step: { name: 'LatentForgery', steps: 20, learning_rate: 15 },
    needsAutoencoder: true,
  },
  {
    title: 'White-box attack on RivaGAN',
    step: { name: 'RivaGANWhiteBox', steps: 5, epsilon: 2 },
    watermark: 'RivaGAN',
  },
];
