import type { FileStore, Transfers } from './file-store.ts';
import type { RgbImage } from './image.ts';
import type { PixelKernels } from './pixels/kernels.ts';
import type { Runtime } from './runtime.ts';

export interface ModelFile {
  size: number;
  /** Where the file lies, if it is on a disk that the runtime can read. */
  path?: string;
  /** SHA-256, in hexadecimal. */
  digest(): Promise<string>;
  bytes(): Promise<Uint8Array>;
}

/** The files of one model, by their path inside its folder. */
export interface ModelFiles {
  /** Undefined if the model has no such file. */
  open(path: string): Promise<ModelFile | undefined>;
}

export interface Codecs {
  /** Any common image file, upright and as 8-bit RGB. */
  decode(bytes: Uint8Array): Promise<RgbImage>;
  encodePng(image: RgbImage): Promise<Uint8Array>;
  /** A lossy copy, for showing and not for measuring. */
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
  /** Downloaded and imported files. */
  files: FileStore;
  /** In a browser: where the WebAssembly that transformers.js needs is served. */
  helperWasm?: { mjs: string; wasm: string };
  /** Set if a missing model may be downloaded when it is named. */
  transfers?: Transfers;
  /** A folder of `models/`, which ships with Tidemark. */
  bundled(folder: string): ModelFiles;
  /** A model folder of the user's, if there is one at `path`. */
  folder(path: string): Promise<ModelFiles | undefined>;
  readFile(path: string, maxBytes: number): Promise<Uint8Array>;
}
