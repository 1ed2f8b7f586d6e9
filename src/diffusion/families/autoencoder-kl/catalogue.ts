import type { DownloadEntry } from '../../catalogue-entry.ts';

export const AUTOENCODERS: readonly DownloadEntry[] = [
  {
    id: 'stabilityai/sd-vae-ft-mse',
    title: "Stable Diffusion's autoencoder",
    summary:
      "Serves the autoencoder, embedding and latent attacks at a picture's own size. It can also replace the autoencoder of Stable Diffusion 1 or 2.",
    hub: 'stabilityai/sd-vae-ft-mse@fbeb4866ad2524e2758bff4b5eff5b74b4b064c4',
    bytes: 335e6,
    licence: 'MIT',
    verified: true,
    checksums: {
      'diffusion_pytorch_model.safetensors': {
        size: 334_643_276,
        sha256: 'a1d993488569e928462932c8c38a0760b874d166399b14414135bd9c42df5815',
      },
    },
  },
];
