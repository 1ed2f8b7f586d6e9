/** What `attack` and `measure` say of all that a file has beside 8-bit colours. */

import { formatList } from '../core/formats/display.ts';
import type { Media } from '../core/media/media.ts';
import { isTransparent } from '../core/media/transparency.ts';
import { isRgbProfile, type Metadata, noMetadata, PARTS } from '../core/metadata/metadata.ts';
import { portableMetadata } from '../core/metadata/portable.ts';
import { blockNames, heldBy, type OutputFormat, textsName } from '../core/metadata/write.ts';

export function transparencyNotes(path: string, media: Media): string[] {
  return isTransparent(media)
    ? [`${path} has transparency, and was taken as it looks on white.`]
    : [];
}

/** An attacked copy keeps only the colour profile, without which its colours would shift. */
export function attackedMetadata(
  original: Metadata,
  format: OutputFormat,
): { metadata: Metadata; notes: string[] } {
  const { colourChunks } = original;
  const profile = original.profile && isRgbProfile(original.profile) ? original.profile : undefined;
  const metadata = heldBy(format, { ...noMetadata(), profile, colourChunks });
  const options = { removeLocation: false, isConverted: false, creditsInExif: false };
  const whole = portableMetadata(original, options).metadata;
  const dropped = [
    ...(original.depth ? [original.depth] : []),
    ...blockNames(whole).filter((name) => !blockNames(metadata).includes(name)),
    ...textsName(whole.texts),
    ...(original.hasManifest ? [PARTS.manifest] : []),
  ];
  const notes =
    dropped.length > 0 ? [`The attacked copy lacks the original's ${formatList(dropped)}.`] : [];
  return { metadata, notes };
}
