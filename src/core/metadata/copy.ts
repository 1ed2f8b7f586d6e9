/** A changed copy of a picture file, which keeps all that its format can hold of the original. */

import type { Codecs } from '../host/platform.ts';
import { clamp } from '../math/numbers.ts';
import { isSameImage, type RgbImage } from '../media/image.ts';
import type { DeepSamples } from '../media/samples.ts';
import { flatten, withAlphaOf } from '../media/transparency.ts';
import { toSrgb } from './colour.ts';
import { isRgbProfile, type Metadata, PARTS } from './metadata.ts';
import { portableMetadata } from './portable.ts';
import { readMetadata } from './read.ts';
import {
  blockNames,
  encodeDeepPng,
  encodeFile,
  heldBy,
  type OutputFormat,
  textsName,
} from './write.ts';

export interface CopyOptions {
  /** Default: png. */
  format?: OutputFormat;
  /** Leaves out coordinates and the names of places. */
  removeLocation?: boolean;
  /** Converts a picture that has a colour profile to sRGB first. */
  srgb?: boolean;
}

/** What became of all that the original has beside 8-bit colours. */
export interface CopyReport {
  /** Such as "transparency". */
  kept: string[];
  /** What the original file had that the saved one has not. */
  dropped: string[];
  /** Set if the original says where it was made. */
  location?: 'kept' | 'removed';
  /** Set if the colours were converted to sRGB, so that the copy needs no profile. */
  converted?: true;
}

export interface Copy {
  /** The picture to change. */
  image: RgbImage;
  /** The profile of its colours, and of the copy's. */
  profile?: Uint8Array;
  report: CopyReport;
  /** The file of a changed `image`. */
  encode(changed: RgbImage): Promise<Uint8Array>;
}

/** Adds to each 16-bit value what its 8-bit one gained, so that the finer steps stay. */
function withChange(deep: DeepSamples, before: RgbImage, after: RgbImage): DeepSamples {
  const colours = deep.channels < 3 ? 1 : 3;
  const channels = deep.channels > colours ? 4 : 3;
  const data = new Uint16Array(channels * deep.width * deep.height);
  for (let pixel = 0; pixel < deep.width * deep.height; pixel++) {
    const from = deep.channels * pixel;
    for (let channel = 0; channel < 3; channel++) {
      const change = after.data[3 * pixel + channel] - before.data[3 * pixel + channel];
      const value = deep.data[from + (channel % colours)] + 256 * change;
      data[channels * pixel + channel] = clamp(value, 0, 0xffff);
    }
    if (channels === 4) data[4 * pixel + 3] = deep.data[from + colours];
  }
  return { ...deep, channels, data };
}

/** A copy is always RGB, so a profile of grey or of inks must be applied. Undefined if nothing changes. */
async function convertedImage(
  file: Uint8Array,
  image: RgbImage,
  { profile }: Metadata,
  { srgb }: CopyOptions,
  codecs: Codecs,
): Promise<RgbImage | undefined> {
  if (!profile || (isRgbProfile(profile) && !srgb)) return undefined;
  const converted = await (isRgbProfile(profile)
    ? toSrgb(image, profile, codecs)
    : codecs.decodeToSrgb?.(file));
  return converted && !isSameImage(converted, image) ? withAlphaOf(image, converted) : undefined;
}

async function deepSamplesOf(
  file: Uint8Array,
  image: RgbImage,
  codecs: Codecs,
): Promise<DeepSamples | undefined> {
  const deep = await codecs.decodeDeep?.(file);
  if (deep?.width !== image.width || deep.height !== image.height) return undefined;
  // A file may name one clear colour in place of a channel for alpha.
  return image.alpha && deep.channels % 2 === 1 ? undefined : deep;
}

/** `decoded` is the picture in `file`. */
export async function prepareCopy(
  file: Uint8Array,
  decoded: RgbImage,
  options: CopyOptions,
  codecs: Codecs,
): Promise<Copy> {
  const { format = 'png', removeLocation = false } = options;
  const original = readMetadata(file);
  const converted = await convertedImage(file, decoded, original, options, codecs);
  const image = format === 'jpg' ? flatten(converted ?? decoded) : (converted ?? decoded);
  const mayBeDeep = original.depth && format === 'png' && !converted;
  const deep = mayBeDeep ? await deepSamplesOf(file, image, codecs) : undefined;
  const settings = { removeLocation, isConverted: !!converted, creditsInExif: format !== 'png' };
  const { metadata, hasLocation } = portableMetadata(original, settings);
  const profile = metadata.profile && isRgbProfile(metadata.profile) ? metadata.profile : undefined;
  const held = heldBy(format, { ...metadata, profile });

  const kept = [
    ...(image.alpha ? [PARTS.transparency] : []),
    ...(deep && original.depth ? [original.depth] : []),
    ...blockNames(held),
  ];
  const wanted = [
    ...(decoded.alpha ? [PARTS.transparency] : []),
    ...(original.depth ? [original.depth] : []),
    ...blockNames(metadata),
  ];
  const dropped = new Set([
    ...wanted.filter((name) => !kept.includes(name)),
    ...textsName(metadata.texts.filter((text) => !held.texts.includes(text))),
    ...metadata.unportable,
    ...[...metadata.unread].map((name) => `unreadable ${name}`),
  ]);
  const report: CopyReport = { kept: [...kept, ...textsName(held.texts)], dropped: [...dropped] };
  // The format may have had no room for the block that holds the location.
  if (hasLocation)
    report.location = portableMetadata(held, settings).hasLocation ? 'kept' : 'removed';
  if (converted) report.converted = true;
  return {
    image,
    profile: held.profile,
    report,
    encode: async (changed) =>
      deep
        ? encodeDeepPng(withChange(deep, image, changed), held)
        : encodeFile(withAlphaOf(image, changed), format, held, codecs),
  };
}
