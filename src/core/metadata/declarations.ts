/** What a file says of its own origin. None of it is detected in the pixels. */

import { messageOf } from '../errors.ts';
import { showControls } from '../formats/text.ts';
import type { Platform } from '../host/platform.ts';
import { LIMITS } from '../limits.ts';
import { type ImageFormat, imageFormatOf } from '../media/image-formats.ts';
import { type ContentCredentials, summariseManifests } from './content-credentials.ts';
import { generatorOf, type GeneratorSettings } from './generators.ts';
import { PARTS } from './metadata.ts';
import { readMetadata } from './read.ts';
import { isManifestLink, xmpProperties, type XmpProperty } from './xmp.ts';

export interface SourceType {
  /** As the file spells it. */
  value: string;
  place: 'XMP' | 'Content Credentials';
}

export interface Declarations {
  /** IPTC's digital source type, as the file spells it. Of several, one that names a generator comes first. */
  declared: string | null;
  /** Every source type that the file gives, and where. */
  source_types?: SourceType[];
  generator?: GeneratorSettings;
  content_credentials?: ContentCredentials;
  /** The parts of the metadata that are damaged, or past the limit. */
  unread_metadata?: string[];
}

const IPTC_EXTENSION = 'http://iptc.org/std/Iptc4xmpExt/2008-02-29/';
const MOST_ITEMS = 20;
const MEDIA_TYPES: Partial<Record<ImageFormat, string>> = {
  png: 'image/png',
  jpg: 'image/jpeg',
  webp: 'image/webp',
  avif: 'image/avif',
  tif: 'image/tiff',
};

/** A stranger's text is cut, and loses the characters that steer a terminal or reorder a line. */
function tamed(_key: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.length > 0 ? value.slice(0, MOST_ITEMS) : undefined;
  if (typeof value !== 'string') return value;
  const { declaredLength } = LIMITS;
  const cut = value.length > declaredLength ? `${value.slice(0, declaredLength)}…` : value;
  const lines = cut.replaceAll('\r\n', '\n').replace(/\0+$/, '');
  return showControls(lines).replace(/\p{Bidi_Control}/gu, '\uFFFD');
}

type Reader = Pick<Platform, 'readManifestStore'>;
type Signed = { credentials?: ContentCredentials; sourceTypes: string[] };

async function readEmbedded(bytes: Uint8Array, platform: Reader): Promise<Signed> {
  const format = imageFormatOf(bytes);
  try {
    if (!platform.readManifestStore) throw new Error('this platform has no reader');
    const mediaType = (format && MEDIA_TYPES[format]) ?? 'video/mp4';
    return summariseManifests(await platform.readManifestStore(bytes, mediaType));
  } catch (error) {
    return {
      credentials: { signature: 'unreadable', problems: [messageOf(error)] },
      sourceTypes: [],
    };
  }
}

function readLink(properties: XmpProperty[]): Signed {
  const address = properties.find(isManifestLink)?.value;
  const isRemote = address !== undefined && /^https?:/i.test(address);
  return { credentials: isRemote ? { signature: 'remote', address } : undefined, sourceTypes: [] };
}

/**
 * Reads a file's source type, a generator's settings and Content Credentials. It makes no request,
 * and loads the reader of Content Credentials only for a file that has them.
 */
export async function readDeclarations(bytes: Uint8Array, platform: Reader): Promise<Declarations> {
  const metadata = readMetadata(bytes);
  const parsed = metadata.xmp ? xmpProperties(metadata.xmp) : [];
  if (!parsed) metadata.unread.add(PARTS.xmp);
  const properties = parsed ?? [];
  const signed = metadata.hasManifest ? await readEmbedded(bytes, platform) : readLink(properties);
  const sourceTypes = [
    ...signed.sourceTypes.map((value): SourceType => ({ value, place: 'Content Credentials' })),
    ...properties
      .filter(
        ({ uri, local }) => uri === IPTC_EXTENSION && /^DigitalSource(File)?Type$/.test(local),
      )
      .map(({ value }): SourceType => ({ value, place: 'XMP' })),
  ];
  const rank = ({ value }: SourceType): number => (/trainedAlgorithmic/i.test(value) ? 0 : 1);
  sourceTypes.sort((a, b) => rank(a) - rank(b));
  const found: Declarations = {
    declared: sourceTypes.at(0)?.value ?? null,
    source_types: sourceTypes,
    generator: generatorOf(metadata),
    content_credentials: signed.credentials,
    unread_metadata: [...metadata.unread],
  };
  return JSON.parse(JSON.stringify(found, tamed)) as Declarations;
}
