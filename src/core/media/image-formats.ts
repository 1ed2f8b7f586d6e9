/** What the first bytes of a picture file say about it. */

/** Enough of a file for {@link imageFormatOf}. */
export const SIGNATURE_BYTES = 12;

const SIGNATURES = {
  png: /^\x89PNG/,
  jpg: /^\xff\xd8\xff/,
  webp: /^RIFF.{4}WEBP/s,
  gif: /^GIF8/,
  avif: /^.{4}ftypavi[fs]/s,
  tif: /^(II[*+]\0|MM\0[*+])/,
  bmp: /^BM.{4}\0{4}/s,
};

const UNSUPPORTED = {
  HEIC: /^.{4}ftyp(hei|hev|mif1|msf1)/s,
  'JPEG XL': /^(\xff\n|.{4}JXL \r\n\x87\n)/s,
};

export type ImageFormat = keyof typeof SIGNATURES;

function headOf(bytes: Uint8Array, length: number): string {
  return Array.from(bytes.subarray(0, length), (byte) => String.fromCharCode(byte)).join('');
}

/** The usual extension of a picture with this content. */
export function imageFormatOf(bytes: Uint8Array): ImageFormat | undefined {
  const head = headOf(bytes, SIGNATURE_BYTES);
  return (Object.keys(SIGNATURES) as ImageFormat[]).find((name) => SIGNATURES[name].test(head));
}

/** The name of a format that holds a picture, but that no codec here reads. */
export function unsupportedFormatOf(bytes: Uint8Array): string | undefined {
  const head = headOf(bytes, SIGNATURE_BYTES);
  return Object.entries(UNSUPPORTED).find(([, signature]) => signature.test(head))?.[0];
}

/** What a file has beside 8-bit RGB pixels, which is all that Tidemark reads and writes. */
export function extrasOf(bytes: Uint8Array): string[] {
  const format = imageFormatOf(bytes);
  const [header] = headOf(bytes, 2 ** 16).split(format === 'png' ? 'IDAT' : /VP8[ L]|mdat/, 1);
  // The flags of an extended WebP file, and the colour type of a PNG, both say whether there is alpha.
  const webpFlags = format === 'webp' && header.includes('VP8X') ? bytes[20] : 0;
  const losslessAlpha = headOf(bytes, 16).endsWith('VP8L') && (bytes[24] & 0x10) !== 0;
  const pngAlpha = format === 'png' && ((bytes[25] & 4) !== 0 || header.includes('tRNS'));
  const found = {
    transparency:
      pngAlpha || losslessAlpha || (webpFlags & 0x10) !== 0 || header.includes('auxiliary:alpha'),
    '16-bit depth': format === 'png' && bytes[24] === 16,
    'colour profile': /iCCP|ICC_PROFILE|colrprof/.test(header) || (webpFlags & 0x20) !== 0,
    metadata:
      /Exif\0|eXIf|tEXt|iTXt|zTXt|ns\.adobe\.com\/xap/.test(header) || (webpFlags & 0x0c) !== 0,
  };
  return Object.entries(found).flatMap(([name, present]) => (present ? name : []));
}
