import type { CatalogueEntry } from '../../catalogue-entry.ts';

export const DDPM_MODELS: readonly CatalogueEntry[] = [
  {
    id: 'google/ddpm-cifar10-32',
    title: 'DDPM on CIFAR-10',
    summary:
      'The published model of Ho, Jain and Abbeel. It draws pictures of 32×32 with no prompt, on any machine.',
    hub: 'google/ddpm-cifar10-32@267b167dc01f0e4e61923ea244e8b988f84deb80',
    bytes: 143e6,
    licence: 'Apache-2.0',
    verified: true,
    readsPrompts: false,
    hasAutoencoder: false,
    defaults: {
      num_inference_steps: 50,
      guidance_scale: 1,
      sampler: 'ddim',
      negative_prompt: '',
      width: 32,
      height: 32,
    },
    checksums: {
      'diffusion_pytorch_model.safetensors': {
        size: 143_020_084,
        sha256: '1558dbe3fb093b0857d473e376b711eeda1b186c557be5e85b3a56300cd49f0f',
      },
    },
  },
];
