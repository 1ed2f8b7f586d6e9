/** Reads NumPy's `.npy` and safetensors files. A complex tensor gains a last axis of two. */

import { z } from 'zod';
import { InputError, quote } from '../errors.ts';
import { fromHalves } from '../math/half.ts';
import { sizeOf, type Tensor } from '../math/tensor.ts';

type Reader = [
  bytes: number,
  read: (buffer: ArrayBuffer) => ArrayLike<number | bigint>,
  complex?: true,
];

const READERS: Partial<Record<string, Reader>> = {
  F16: [2, (buffer) => fromHalves(new Uint16Array(buffer))],
  F32: [4, (buffer) => new Float32Array(buffer)],
  F64: [8, (buffer) => new Float64Array(buffer)],
  C64: [8, (buffer) => new Float32Array(buffer), true],
  C128: [16, (buffer) => new Float64Array(buffer), true],
  I32: [4, (buffer) => new Int32Array(buffer)],
  I64: [8, (buffer) => new BigInt64Array(buffer)],
  U8: [1, (buffer) => new Uint8Array(buffer)],
  B8: [1, (buffer) => new Uint8Array(buffer)],
  BOOL: [1, (buffer) => new Uint8Array(buffer)],
};

function tensorOf(type: string, shape: number[], bytes: Uint8Array): Tensor {
  const reader = Object.hasOwn(READERS, type) ? READERS[type] : undefined;
  if (!reader)
    throw new InputError(
      `its type ${quote(type)} cannot be read. Save it as float32 or complex64.`,
    );
  const [width, read, complex] = reader;
  if (bytes.length !== width * sizeOf(shape))
    throw new InputError('it is cut short or damaged. Save it again.');
  return {
    shape: complex ? [...shape, 2] : shape,
    data: Float32Array.from(read(new Uint8Array(bytes).buffer), Number),
  };
}

function readNpy(bytes: Uint8Array, view: DataView): Tensor {
  const [start, length] =
    bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const header = new TextDecoder().decode(bytes.subarray(start, start + length));
  const [, kind, width] = /'descr': *'[<|](\w)(\d+)'/.exec(header) ?? [];
  if (!kind || /'fortran_order': *True/.test(header)) {
    throw new InputError(
      'it is not a plain little-endian array. Save it with numpy.save(path, numpy.ascontiguousarray(x)).',
    );
  }
  const shape = /'shape': *\(([^)]*)\)/.exec(header)?.[1].match(/\d+/g)?.map(Number) ?? [];
  return tensorOf(
    `${kind.toUpperCase()}${8 * Number(width)}`,
    shape,
    bytes.subarray(start + length),
  );
}

const entry = z.object({
  dtype: z.string(),
  shape: z.array(z.int().min(0)),
  data_offsets: z.tuple([z.int(), z.int()]),
});

/** Tensors by name. The one tensor of a `.npy` file gets `name`. */
export function readTensors(bytes: Uint8Array, name: string): Record<string, Tensor> {
  const unknown = new InputError(
    'this is neither a .npy nor a safetensors file. A .pt file must be converted first.',
  );
  if (bytes.length < 16) throw unknown;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (String.fromCharCode(...bytes.subarray(1, 6)) === 'NUMPY')
    return { [name]: readNpy(bytes, view) };
  const start = 8 + Number(view.getBigUint64(0, true));
  let entries: Record<string, z.output<typeof entry>>;
  try {
    const { __metadata__, ...listed } = JSON.parse(
      new TextDecoder().decode(bytes.subarray(8, start)),
    ) as Record<string, unknown>;
    entries = z.record(z.string(), entry).parse(listed);
  } catch {
    throw unknown;
  }
  return Object.fromEntries(
    Object.entries(entries).map(
      ([
        key,
        {
          dtype,
          shape,
          data_offsets: [from, to],
        },
      ]) => [key, tensorOf(dtype, shape, bytes.subarray(start + from, start + to))],
    ),
  );
}
