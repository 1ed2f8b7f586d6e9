/** The CRC-32 of zlib, which a browser does not offer. */

const TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

export function crc32(bytes: Uint8Array): number {
  let value = -1;
  for (const byte of bytes) value = (value >>> 8) ^ TABLE[(value ^ byte) & 0xff];
  return ~value >>> 0;
}

/** The content followed by its CRC-32, as a file of the command line's stage folder is. */
export function withCrc32(content: Uint8Array): Uint8Array {
  const file = new Uint8Array(content.length + 4);
  file.set(content);
  new DataView(file.buffer).setUint32(content.length, crc32(content), true);
  return file;
}

/** The content of such a file, or undefined if it is damaged. */
export function withoutCrc32(file: Uint8Array): Uint8Array | undefined {
  if (file.length <= 4) return undefined;
  const content = file.subarray(0, -4);
  const stated = new DataView(file.buffer, file.byteOffset).getUint32(content.length, true);
  return stated === crc32(content) ? content : undefined;
}
