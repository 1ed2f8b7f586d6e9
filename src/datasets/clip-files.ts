/** Which files of a folder are clips, without decoding them. */

import type { ModelFile } from '../core/host/files.ts';
import { isAnimation } from '../core/media/containers.ts';
import { imageFormatOf } from '../core/media/image-formats.ts';
import { headOf, isClipName } from './picture-folder.ts';

const MAY_BE_ANIMATED: unknown[] = ['gif', 'png', 'webp'];

/** A video file by its name, or an animation by its content. An unreadable file is reported when it is used. */
export async function holdsClip(path: string, file: ModelFile): Promise<boolean> {
  try {
    const format = imageFormatOf(await headOf(file));
    if (format === undefined) return isClipName(path);
    return MAY_BE_ANIMATED.includes(format) && isAnimation(await file.bytes());
  } catch {
    return isClipName(path);
  }
}

export async function holdsClipsAlone(files: ReadonlyMap<string, ModelFile>): Promise<boolean> {
  for (const [path, file] of files) if (!(await holdsClip(path, file))) return false;
  return files.size > 0;
}
