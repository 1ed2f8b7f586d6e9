import { scale } from '../core/math/tensor.ts';
import { type Tile, Tiling } from '../core/math/tiling.ts';
import type { ImageSize } from '../core/pixels/fit.ts';
import type { OnProgress } from '../core/progress.ts';
import type { GradientNetworks } from '../networks/gradients/gradient-networks.ts';
import { AutoencoderGradients } from './autoencoder-gradients.ts';
import type { AutoencoderNetworks } from './autoencoder-networks.ts';
import { type SquaredError, squaredError } from './squared-error.ts';

/**
 * In pixels, as diffusers tiles Stable Diffusion's autoencoder. Tiles change the result, so they are
 * the same on every device. At this side, no feature map passes WebGPU's default limit.
 */
export const TILE_SIDE = 512;
export const TILE_OVERLAP = 128;

/** An autoencoder for pictures of one size, which may be any. Those of over 512 × 512 pixels go in tiles. */
export class TiledAutoencoder {
  readonly #networks: AutoencoderNetworks;
  readonly #gradients: AutoencoderGradients;
  /** In pixels. */
  readonly #tileSize: ImageSize;
  readonly #tiles: { picture: Tile; latent: Tile }[];
  readonly #lengths: { picture: number; latent: number };

  constructor(networks: AutoencoderNetworks, backward: GradientNetworks, size: ImageSize) {
    const { pixelsPerLatent: cell, channels } = networks.autoencoder;
    const grid = { width: Math.ceil(size.width / cell), height: Math.ceil(size.height / cell) };
    const tiling = new Tiling(grid, TILE_SIDE / cell, TILE_OVERLAP / cell);
    const latentTiles = tiling.tiles(grid, 1);
    this.#networks = networks;
    this.#gradients = new AutoencoderGradients(networks, backward);
    this.#tileSize = { width: tiling.tileSize.width * cell, height: tiling.tileSize.height * cell };
    this.#tiles = tiling
      .tiles(size, cell)
      .map((picture, i) => ({ picture, latent: latentTiles[i] }));
    this.#lengths = {
      picture: 3 * size.width * size.height,
      latent: channels * grid.width * grid.height,
    };
  }

  async encode(planes: Float32Array, onTile?: OnProgress): Promise<Float32Array> {
    const whole = new Float32Array(this.#lengths.latent);
    for (const { picture, latent } of this.#tiles) {
      latent.blend(await this.#networks.encode(picture.cut(planes), this.#tileSize), whole);
      await onTile?.(1 / this.#tiles.length);
    }
    return whole;
  }

  async decode(values: Float32Array, onTile?: OnProgress): Promise<Float32Array> {
    const whole = new Float32Array(this.#lengths.picture);
    for (const { picture, latent } of this.#tiles) {
      picture.blend(await this.#networks.decode(latent.cut(values), this.#tileSize), whole);
      await onTile?.(1 / this.#tiles.length);
    }
    return whole;
  }

  /** Of `encode(planes)` from `target`, with both in the autoencoder's own unscaled units. */
  async encoderError(
    planes: Float32Array,
    target: Float32Array,
    onTile?: OnProgress,
  ): Promise<SquaredError> {
    const gradient = new Float32Array(planes.length);
    const size = this.#tileSize;
    if (this.#tiles.length === 1) {
      const [{ picture }] = this.#tiles;
      const found = await this.#gradients.encoderError(picture.cut(planes), target, size);
      picture.addGradient(found.gradient, gradient);
      await onTile?.(1);
      return { loss: found.loss, gradient };
    }
    // Tiles overlap, so the error of each is known only after all have gone forwards.
    const error = squaredError(await this.encode(planes, (share) => onTile?.(share / 3)), target);
    const unit = this.#networks.autoencoder.scale;
    for (const { picture, latent } of this.#tiles) {
      const weights = scale(latent.shareOfGradient(error.gradient), 1 / unit);
      const found = await this.#gradients.encoderGradient(picture.cut(planes), weights, size);
      picture.addGradient(found, gradient);
      await onTile?.(2 / 3 / this.#tiles.length);
    }
    return { loss: error.loss / unit ** 2, gradient };
  }
}
