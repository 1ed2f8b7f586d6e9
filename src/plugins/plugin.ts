import type { Clip } from '../core/media/clip.ts';
import type { RgbImage } from '../core/media/image.ts';
import type { Settings } from '../core/settings/method.ts';
import type { PluginKind, PluginList, PluginRecord } from '../core/settings/plugin.ts';
import type { Part } from '../networks/part.ts';

export interface Noise {
  /** Channels, height and width. For video, an axis of frames follows the channels. */
  shape: readonly number[];
  data: Float32Array;
}

/** One call of a function of a plugin's watermark, attack, metric or model. */
export interface PluginCall {
  list: PluginList;
  name: string;
  function: string;
  /** A list of numbers is a message's bits. */
  arguments: (RgbImage | Clip | Noise | number[] | string | number | boolean)[];
  settings: Settings;
}

/** A plugin that is ready to be called, wherever its code runs. */
export interface Plugin {
  record: PluginRecord;
  /** The networks that it runs on Tidemark's runtime, which make its results depend on the device. */
  networks?: Part[];
  /** A hash of the files that these values name, if they name any and its code can read files. */
  hashFiles?(values: Settings): string | undefined;
  /** Gives what the function returned, unchecked. Throws a `PluginError` if it failed. */
  call(request: PluginCall): Promise<unknown>;
  close(): Promise<void>;
}

/** The functions that make each kind of method. */
export const FUNCTIONS: Record<PluginKind, string[]> = {
  pixel: ['embed', 'detect'],
  multibit: ['encode', 'decode'],
  latent: ['embed_noise', 'detect_noise'],
  generator: ['generate', 'detect'],
  attack: ['apply'],
  metric: ['measure'],
  model: ['generate', 'invert'],
};

/** With these too, a multi-bit watermark takes a clip whole, and not frame by frame. */
export const CLIP_FUNCTIONS = ['encode_clip', 'decode_clip'];
