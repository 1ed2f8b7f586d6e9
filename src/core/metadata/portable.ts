/** The metadata that is still true of a changed, upright copy of a picture. */

import { type Directory, emptyExif, parseExif, TAGS, textField, writeExif } from './exif.ts';
import { portableIptc } from './iptc.ts';
import { type Metadata, PARTS } from './metadata.ts';
import { TIFF_TAGS } from './read.ts';
import { filterXmp, isManifestLink, type XmpName } from './xmp.ts';

export interface PortableOptions {
  removeLocation: boolean;
  /** Set if the copy's colours are no longer in the original's colour space. */
  isConverted: boolean;
  /** Set for a format without text chunks, whose credits must go into the EXIF data. */
  creditsInExif: boolean;
}

export interface Portable {
  /** Its `unportable` and `unread` name what was left out. */
  metadata: Metadata;
  /** Whether the original says where it was made. */
  hasLocation: boolean;
}

/** Names, descriptions, dates, credits, ratings, and Windows' title, comment and keywords. */
const DESCRIBING_TAGS = [
  269, 270, 271, 272, 285, 305, 306, 315, 316, 18246, 18249, 33432, 40091, 40092, 40093, 40094,
  40095,
];
const RESOLUTION_TAGS = [282, 283, 296];
/** The tags up to this one that describe nothing say how the pixels are stored, and turned. */
const LAST_STORAGE_TAG = 532;
const MAKER_NOTE = 37500;
const COLOUR_SPACE = 40961;
const PIXEL_SIDES = [40962, 40963];
/** Latitudes, longitudes and the name of an area. A camera with no fix writes only other tags. */
const POSITION_TAGS = [2, 4, 20, 22, 28];
const CREDIT_TAGS = new Map([
  ['author', TAGS.artist],
  ['artist', TAGS.artist],
  ['copyright', TAGS.copyright],
]);

const XMP_LOCATION =
  /^(gps.*|.*(latitude|longitude|longtitude)|city|state|provincestate|country(code|name)?|(sub)?location(created|shown)?)$/i;
/** Google's and Adobe's descriptions of depth maps, gain maps and clips that follow the picture. */
const XMP_ATTACHMENTS =
  /^http:\/\/ns\.(google\.com\/photos\/1\.0\/(?!panorama)|adobe\.com\/hdr-gain-map)/;

/** ImageMagick repeats each EXIF field as a text. */
const TEXT_LOCATION = /^(exif:)?gps|^location$/i;
const STALE_TEXT = /^exif:(thumbnail|orientation|makernote)/i;

function keepDescribingTags({ fields }: Directory, unportable: Set<string>): void {
  const handled = Object.values(TIFF_TAGS);
  for (const tag of fields.keys()) {
    if (DESCRIBING_TAGS.includes(tag) || RESOLUTION_TAGS.includes(tag)) continue;
    fields.delete(tag);
    if (tag > LAST_STORAGE_TAG && !handled.includes(tag)) unportable.add('private EXIF tags');
  }
}

function carryExif(portable: Portable, options: PortableOptions): void {
  const { metadata } = portable;
  const parsed = metadata.exif && parseExif(metadata.exif);
  if (metadata.exif && !parsed) metadata.unread.add(PARTS.exif);
  const exif = parsed ?? emptyExif();
  const { fields, inner } = exif.main;
  if (exif.hasThumbnail) metadata.unportable.add(PARTS.thumbnail);
  keepDescribingTags(exif.main, metadata.unportable);
  const photo = inner.get(TAGS.photo);
  // A maker's notes point to places in the old file, and may hold a preview and a location.
  if (photo?.fields.delete(MAKER_NOTE)) metadata.unportable.add("camera maker's notes");
  for (const tag of PIXEL_SIDES) photo?.fields.delete(tag);
  if (options.isConverted) {
    photo?.fields.delete(COLOUR_SPACE);
    photo?.inner.clear();
  }
  portable.hasLocation ||= POSITION_TAGS.some((tag) => inner.get(TAGS.gps)?.fields.has(tag));
  if (options.removeLocation) inner.delete(TAGS.gps);
  if (options.creditsInExif) {
    metadata.texts = metadata.texts.filter(([keyword, text]) => {
      const tag = CREDIT_TAGS.get(keyword.toLowerCase());
      if (tag === undefined || fields.has(tag)) return true;
      fields.set(tag, textField(text));
      return false;
    });
  }
  const saysSomething = inner.size > 0 || DESCRIBING_TAGS.some((tag) => fields.has(tag));
  metadata.exif = saysSomething ? writeExif(exif) : undefined;
  if (saysSomething && !metadata.exif) metadata.unread.add(PARTS.exif);
}

function carryXmp(portable: Portable, { removeLocation, isConverted }: PortableOptions): void {
  const { metadata } = portable;
  if (!metadata.xmp) return;
  const isUnwanted = (name: XmpName): boolean => {
    const { uri, local } = name;
    if (uri === 'http://www.w3.org/2000/xmlns/') return false;
    if (XMP_LOCATION.test(local)) {
      portable.hasLocation = true;
      return removeLocation;
    }
    if (isManifestLink(name)) metadata.unportable.add(PARTS.manifest);
    else if (local === 'Thumbnails') metadata.unportable.add(PARTS.thumbnail);
    else if (XMP_ATTACHMENTS.test(uri))
      metadata.unportable.add('attached previews or HDR gain map');
    else if (/^(ICCProfile|ColorSpace)$/.test(local)) return isConverted;
    else return local === 'Orientation' || local === 'HasExtendedXMP';
    return true;
  };
  metadata.xmp = filterXmp(metadata.xmp, isUnwanted);
  // A packet that cannot be read may hide a location.
  if (!metadata.xmp) metadata.unread.add(PARTS.xmp);
}

/** Leaves out the orientation, all that shows the unchanged picture, and a signature that the change breaks. */
export function portableMetadata(original: Metadata, options: PortableOptions): Portable {
  const { removeLocation, isConverted } = options;
  const records = original.iptc && portableIptc(original.iptc, removeLocation);
  const isLocation = (keyword: string): boolean => TEXT_LOCATION.test(keyword);
  const metadata: Metadata = {
    ...original,
    ...(isConverted && { profile: undefined, colourChunks: [] }),
    iptc: records?.iptc,
    texts: original.texts.filter(
      ([keyword]) => !STALE_TEXT.test(keyword) && !(removeLocation && isLocation(keyword)),
    ),
    hasManifest: false,
    unportable: new Set(original.unportable),
    unread: new Set(original.unread),
  };
  if (original.hasManifest) metadata.unportable.add(PARTS.manifest);
  const hasLocation =
    Boolean(records?.hasLocation) || original.texts.some(([keyword]) => isLocation(keyword));
  const portable = { metadata, hasLocation };
  carryExif(portable, options);
  carryXmp(portable, options);
  return portable;
}
