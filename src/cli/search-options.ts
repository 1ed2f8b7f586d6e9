/** The options that say which forms of a picture are tried. */

import type { Command } from 'commander';
import { withErrorContext } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import { stillImage } from '../evaluation/pipeline/pixel-scheme.ts';
import type { SearchOptions } from '../watermarks/pixel/search/search.ts';
import { readMedia } from './media.ts';

export interface SearchFlags {
  search: boolean;
  original?: string;
}

export function withSearchOptions(command: Command): Command {
  return command
    .option('--no-search', 'pixel watermarks: do not undo borders, turns and mirrors')
    .option(
      '--original <file>',
      'pixel watermarks: the picture at the size at which it was marked, to undo scaling and cropping',
    );
}

export async function searchOptionsOf(
  { search, original }: SearchFlags,
  platform: Platform,
): Promise<SearchOptions> {
  if (original === undefined) return { search };
  const media = await readMedia(original, platform);
  return { search, original: withErrorContext(original, () => stillImage(media)) };
}
