import type { Platform } from '../../../core/host/platform.ts';
import { type Box, crop, type RgbImage, toPlanes } from '../../../core/media/image.ts';
import { type ImageSize, isSameSize } from '../../../core/pixels/fit.ts';
import { resize } from '../../../core/pixels/resize.ts';
import type { OnProgress } from '../../../core/progress.ts';
import type { TrustMarkVariant } from '../../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../../networks/helpers/helper-networks.ts';
import {
  ENCODING_SIDE,
  TrustMarkNetworks,
  type TrustMarkWeights,
} from '../../../networks/trustmark/networks.ts';
import { blend, residualOf } from './blend.ts';

/** What the Python package does for a variant. Past `widestAspect`, it takes the central square. */
const USUAL = { decodingSide: 245, widestAspect: 2, gain: 1 };
const VARIANTS = {
  Q: USUAL,
  B: USUAL,
  C: USUAL,
  P: { decodingSide: 224, widestAspect: 0, gain: 1.25 },
};

/** The hexadecimal digits of a file's SHA-256 that results show. */
const SHOWN_DIGITS = 16;

/** One variant's networks, for pictures of any size. Only `openTested` vouches for them. */
export class TrustMarkModel {
  readonly variant: TrustMarkVariant;
  readonly platform: Platform;
  readonly weights: TrustMarkWeights;
  readonly #networks: TrustMarkNetworks;
  readonly #decodingSide: number;

  private constructor(variant: TrustMarkVariant, platform: Platform, networks: TrustMarkNetworks) {
    this.variant = variant;
    this.platform = platform;
    this.weights = networks.weights;
    this.#networks = networks;
    this.#decodingSide = networks.fixedDecodingSide ?? VARIANTS[variant].decodingSide;
  }

  static async open(variant: TrustMarkVariant, helpers: HelperNetworks): Promise<TrustMarkModel> {
    const networks = await TrustMarkNetworks.open(variant, helpers);
    return new TrustMarkModel(variant, helpers.platform, networks);
  }

  /** How it departs from the Python package, in words that follow "It runs at". */
  get departure(): string | undefined {
    const published = VARIANTS[this.variant].decodingSide;
    if (this.#decodingSide === published) return undefined;
    return `the decoding size that its ONNX file fixes, ${this.#decodingSide} pixels, where the Python package takes ${published}`;
  }

  /** Which files these are, in words. */
  get weightsUsed(): string {
    const { arePublished, digests } = this.weights;
    const [encoder, decoder] = digests.map((digest) => digest.slice(0, SHOWN_DIGITS));
    const whose = arePublished ? "Adobe's files" : "files that are not known to be Adobe's";
    return `${whose} for variant ${this.variant} (SHA-256 ${encoder} and ${decoder})`;
  }

  #markedPart({ width, height }: ImageSize): Box {
    const side = Math.min(width, height);
    if (Math.max(width, height) / side <= VARIANTS[this.variant].widestAspect)
      return { x: 0, y: 0, width, height };
    return { x: (width - side) >> 1, y: (height - side) >> 1, width: side, height: side };
  }

  #planesOf(image: RgbImage, side: number): Float32Array {
    const box = this.#markedPart(image);
    const part = isSameSize(box, image) ? image : crop(image, box);
    return toPlanes(resize(part, { width: side, height: side }, 'bilinear', this.platform.kernels));
  }

  async embed(
    image: RgbImage,
    word: string,
    strength: number,
    onProgress?: OnProgress,
  ): Promise<RgbImage> {
    await onProgress?.(0);
    const cover = this.#planesOf(image, ENCODING_SIDE);
    const residual = residualOf(cover, await this.#networks.encode(cover, word));
    const gain = strength * VARIANTS[this.variant].gain;
    const report: OnProgress = (share) => onProgress?.((1 + share) / 2);
    return blend(image, this.#markedPart(image), residual, gain, report);
  }

  logitsOf(image: RgbImage): Promise<Float32Array> {
    return this.#networks.decode(this.#planesOf(image, this.#decodingSide), this.#decodingSide);
  }

  /** The 100 bits that the decoder reads, before any correction. */
  async read(image: RgbImage): Promise<string> {
    return Array.from(await this.logitsOf(image), (logit) => (logit > 0 ? 1 : 0)).join('');
  }

  release(): Promise<void> {
    return this.#networks.release();
  }
}
