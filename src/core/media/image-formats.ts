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
