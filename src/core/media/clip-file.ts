/** What a clip's file holds beside its frames. */

export const CLIP_FORMATS = ['mp4', 'webm', 'gif'] as const;
export type ClipFormat = (typeof CLIP_FORMATS)[number];

export interface ClipContents {
  /** The codec of each sound track. */
  sound: string[];
  /** The names of its tags, such as "title". */
  tags: string[];
  /** The names of its other parts, such as "subtitles". */
  parts: string[];
}

export interface ClipCopyOptions {
  format: ClipFormat;
  removeLocation?: boolean;
}

export function isClipFormat(format: unknown): format is ClipFormat {
  return CLIP_FORMATS.includes(format as ClipFormat);
}

export function isLocationTag(name: string): boolean {
  return /location|gps|xyz/i.test(name);
}
