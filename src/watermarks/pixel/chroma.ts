/**
 * The U channel of OpenCV's YUV. For bytes it is computed in OpenCV's 14-bit fixed point. Each
 * function works on a run of pixels that begins at pixel `start` and is as long as `u`.
 */

export type Reader = 'byte' | 'float';

/** "BGR" is the order that OpenCV expects. With "RGB" it took red for blue. */
export type ChannelOrder = 'BGR' | 'RGB';

export interface ChromaForm {
  reader: Reader;
  order: ChannelOrder;
}

const HALF = 1 << 13;

function luma(red: number, green: number, blue: number): number {
  return (4899 * red + 9617 * green + 1868 * blue + HALF) >> 14;
}

function toByte(value: number): number {
  return value < 0 ? 0 : value > 255 ? 255 : value;
}

/** Given floats, OpenCV centres U on 0.5 instead of 128, so that it has a sign. */
export function readChroma(
  data: Uint8Array,
  start: number,
  { reader, order }: ChromaForm,
  u: Float64Array,
): void {
  const red = order === 'BGR' ? 0 : 2;
  const blue = 2 - red;
  if (reader === 'byte') {
    for (let i = 0, at = 3 * start; i < u.length; i++, at += 3) {
      const b = data[at + blue];
      u[i] = 128 + ((8061 * (b - luma(data[at + red], data[at + 1], b)) + HALF) >> 14);
    }
    return;
  }
  for (let i = 0, at = 3 * start; i < u.length; i++, at += 3) {
    const b = data[at + blue];
    u[i] = 0.492 * (b - (0.299 * data[at + red] + 0.587 * data[at + 1] + 0.114 * b)) + 0.5;
  }
}

/** Writes to `target` the pixels of `source` with a new U, which is truncated to bytes. */
export function writeChroma(
  source: Uint8Array,
  start: number,
  u: Float64Array,
  target: Uint8Array,
): void {
  for (let i = 0, at = 3 * start; i < u.length; i++, at += 3) {
    const y = luma(source[at], source[at + 1], source[at + 2]);
    const v = toByte(128 + ((14369 * (source[at] - y) + HALF) >> 14)) - 128;
    const centred = (u[i] & 255) - 128;
    target[at] = toByte(y + ((18678 * v + HALF) >> 14));
    target[at + 1] = toByte(y + ((-6472 * centred - 9519 * v + HALF) >> 14));
    target[at + 2] = toByte(y + ((33292 * centred + HALF) >> 14));
  }
}
