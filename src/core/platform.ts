import type { RgbImage } from './image.ts';
import type { PixelKernels } from './pixels/kernels.ts';
import type { Runtime } from './runtime.ts';

/** The files of one model, by their path inside its folder. */
export interface ModelFiles {
  /** The file's bytes, or undefined if the model has no such file. */
  read(path: string): Promise<Uint8Array | undefined>;
}

export interface Codecs {
  /** Any common image file, upright and as 8-bit RGB. */
  decode(bytes: Uint8Array): Promise<RgbImage>;
  encodePng(image: RgbImage): Promise<Uint8Array>;
  /** A small lossy copy, for reports. */
  encodeJpeg(image: RgbImage, quality: number): Promise<Uint8Array>;
}

/** Stage results, kept under the hash of everything that went into them. */
export interface StageStore {
  get(key: string): Promise<Uint8Array | undefined>;
  put(key: string, bytes: Uint8Array): Promise<void>;
}

/** All that the engine needs from a browser or from Node. */
export interface Platform {
  /** The browser or the Node version, for reports. */
  host: string;
  kernels: PixelKernels;
  codecs: Codecs;
  runtime(): Promise<Runtime>;
  /** A folder of `models/`, which ships with Tidemark. */
  bundled(folder: string): ModelFiles;
  /** A model folder of the user's. */
  folder(path: string): Promise<ModelFiles | undefined>;
  readFile(path: string, maxBytes: number): Promise<Uint8Array>;
}
