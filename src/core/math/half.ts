/** Conversions to and from IEEE half precision, which Node 20 has no array type for. */

import { Float16Array, getFloat16 } from '@petamoriken/float16';

/** The engine's own type is many times quicker, which counts when a model's weights are narrowed. */
const Halves = (globalThis as { Float16Array?: typeof Float16Array }).Float16Array ?? Float16Array;

export function toHalves(values: Float32Array): Uint16Array {
  return new Uint16Array(new Halves(values).buffer);
}

/** A table of all 65,536 half floats, since a lookup is many times quicker than decoding. */
let table: Float32Array | undefined;

function decodeAll(): Float32Array {
  const view = new DataView(new ArrayBuffer(2));
  return Float32Array.from({ length: 2 ** 16 }, (_, bits) => {
    view.setUint16(0, bits);
    return getFloat16(view, 0);
  });
}

export function fromHalves(halves: Uint16Array): Float32Array {
  table ??= decodeAll();
  const values = new Float32Array(halves.length);
  for (let i = 0; i < values.length; i++) values[i] = table[halves[i]];
  return values;
}
