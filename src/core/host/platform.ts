import type { ClipContents, ClipCopyOptions } from '../media/clip-file.ts';
import type { Clip } from '../media/clip.ts';
import type { RgbImage } from '../media/image.ts';
import type { DeepSamples } from '../media/samples.ts';
import type { PixelKernels } from '../pixels/kernels.ts';
import type { FileStore, Transfers } from './file-store.ts';
import type { Folder, ModelFile, ModelFiles } from './files.ts';
import type { Backend, Runtime } from './runtime.ts';

export const VIDEO_CODECS = ['h264', 'vp8', 'vp9', 'av1', 'hevc', 'mpeg4', 'gif'] as const;
export type VideoCodec = (typeof VIDEO_CODECS)[number];

/** With neither a bitrate nor a quantiser, the encoder uses the best quality that common players support. */
export interface VideoSettings {
  codec: VideoCodec;
  /** Bits per second. */
  bitrate?: number;
  /** For mpeg4: from 1, the finest, to 31. */
  quantiser?: number;
  /** For h264, vp8 and gif: keeps an odd side. H.264 then has colour at full resolution, which fewer players read. */
  exactSize?: boolean;
}

export interface VideoCodecs {
  /** Names the encoder that would run. Throws an `InputError` if there is none here. */
  encoderOf(codec: VideoCodec): Promise<string>;
  /** MP4, or WebM for VP8, VP9 and AV1, or GIF. An odd side gains a repeated row or column, unless `exactSize` is set. */
  encode(clip: Clip, settings: VideoSettings): Promise<Uint8Array>;
  /** The first video track of a file. */
  decode(bytes: Uint8Array): Promise<Clip>;
  /** A file of these frames, with what it can take of the sound and tags of the `original`. */
  encodeCopy(clip: Clip, original: Uint8Array, options: ClipCopyOptions): Promise<Uint8Array>;
  contentsOf(bytes: Uint8Array): Promise<ClipContents>;
}

export interface Codecs {
  /** Any common image file, upright and as 8-bit RGB, with any alpha beside it. No colour profile is applied. */
  decode(bytes: Uint8Array): Promise<RgbImage>;
  /** As `decode`, but converted by the file's colour profile. Undefined where that cannot be done. */
  decodeToSrgb?(bytes: Uint8Array): Promise<RgbImage | undefined>;
  /** The upright values of a file with more than 8 bits for each. Undefined where they cannot be read. */
  decodeDeep?(bytes: Uint8Array): Promise<DeepSamples | undefined>;
  /** The frames of an animated WebP file. Absent where they cannot be read. */
  decodeWebpFrames?(bytes: Uint8Array): Promise<RgbImage[]>;
  /** It keeps transparency. */
  encodePng(image: RgbImage): Promise<Uint8Array>;
  /** It keeps transparency. Absent in browsers. */
  encodeLosslessWebp?(image: RgbImage): Promise<Uint8Array>;
  /** Lossy WebP, with the defaults of libwebp. */
  encodeWebp(image: RgbImage, quality: number): Promise<Uint8Array>;
  /** A lossy copy, for showing and not for measuring. Transparency becomes white. */
  encodeJpeg(image: RgbImage, quality: number): Promise<Uint8Array>;
}

/** Stage results, kept under the hash of everything that went into them. */
export interface StageStore {
  get(key: string): Promise<Uint8Array | undefined>;
  /** A `bulky` result is a picture or a latent, which a full store may drop. */
  put(key: string, bytes: Uint8Array, bulky?: boolean): Promise<void>;
}

/** All that the engine needs from a browser or from Node. */
export interface Platform {
  /** The browser or the Node version, for reports. */
  host: string;
  kernels: PixelKernels;
  codecs: Codecs;
  video: VideoCodecs;
  /** The Content Credentials in a file, as the JSON of the official reader. It makes no request. */
  readManifestStore?(bytes: Uint8Array, mediaType: string): Promise<string>;
  runtime(): Promise<Runtime>;
  /** The backend that runs on the processor here. Default: cpu. Stage keys name any other. */
  processorBackend?: Backend;
  /** Downloaded and imported files. */
  files: FileStore;
  /** In a browser: where the WebAssembly that transformers.js needs is served. */
  helperWasm?: { mjs: string; wasm: string };
  /** Set if a missing model may be downloaded when it is named. */
  transfers?: Transfers;
  /** A folder of `models/`, which ships with Tidemark. */
  bundled(folder: string): ModelFiles;
  /** Undefined if there is no folder at `path`. */
  folder(path: string): Promise<Folder | undefined>;
  /** A file of the user's. Throws an `InputError` if it cannot be read. */
  openFile(path: string): Promise<ModelFile>;
}
