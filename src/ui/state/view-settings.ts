/** What the user can set on each view but the lab, whose form is a `Draft`. */

import type { TrustMarkVariant } from '../../networks/helpers/catalogue.ts';
import type { MediaKind } from '../../core/media/media.ts';
import type { Settings } from '../../core/settings/method.ts';
import type { SaveFormat } from '../../lab/inference/file-jobs.ts';
import { RECORDED_PROMPT } from '../story/script.ts';

/** The entry of the key menu that stands for the watermark of a link. */
export const LINK_KEY = 'link';

export interface ModelChoice {
  model: string;
  vae?: string;
  generation: Settings;
  detection: Settings;
}

export interface InspectSettings {
  /** An algorithm's name for its public key, a stored key's id, or {@link LINK_KEY}. */
  key: string;
  /** The edited parameters of each entry of the key menu. */
  parameters: Partial<Record<string, Settings>>;
  prompt: string;
  seed: number | null;
  /** What a pixel watermark marks. */
  photograph: string;
  attack: string;
  /** The position of the attack's slider. 0 is no attack. */
  notch: number;
  /** The position of the slider of denoising steps, once it has been moved. */
  frame?: number;
  /** Unset while it is the lab's. */
  model?: string;
  /** Of a link or a lesson, which take nothing from the lab. */
  modelSettings?: ModelChoice;
  linkAlgorithm?: string;
}

export function defaultInspectSettings(): InspectSettings {
  return {
    key: 'TR',
    parameters: {},
    prompt: RECORDED_PROMPT,
    seed: 0,
    photograph: 'astronaut.jpg',
    attack: 'JPEGCompression',
    notch: 0,
  };
}

/** What a pixel watermark writes. `field` is the parameter that takes the text. */
export interface Message {
  text: string;
  field: 'message' | 'bits';
}

export interface TrustMarkChoice {
  variant: TrustMarkVariant;
  schema: number;
}

export interface MarkSettings {
  watermark: string;
  message: Message;
  format: SaveFormat;
  removeLocation?: boolean;
  srgb?: boolean;
  trustMark?: TrustMarkChoice;
}

export interface DetectSettings {
  /** An algorithm's name for its public key, a stored key's id, or the known marks. */
  key: string;
  /** Until they are set here, the message is that of the Mark page, and the others are the lab's. */
  message?: Message;
  /** Set if the message is to be read, and not given. */
  reads?: boolean;
  /** Its length in bytes, if that is known. */
  length?: number | null;
  /** Whether borders, turns and mirrors are undone. Default: true. */
  search?: boolean;
  /** Until it is set here, that of the Mark page. */
  trustMark?: TrustMarkChoice;
  /** Whether the known marks include TrustMark, once its networks are stored. Default: true. */
  checksTrustMark?: boolean;
  fit?: string;
  models: Partial<Record<MediaKind, string>>;
}

export interface LessonProgress {
  choice?: string;
  threshold: number;
  /** The id of the learner's run. */
  run?: string;
}
