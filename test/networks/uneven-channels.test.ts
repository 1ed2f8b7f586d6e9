import { expect, test } from 'vitest';
import { isUnevenFilter } from '../../src/networks/onnx/graph.ts';
import { precisionKey } from '../../src/networks/precision.ts';

test("only the layers that WebGPU gets wrong are padded, and RivaGAN's are none of them", () => {
  const shapes = [
    [32, 6, 3, 3],
    [4, 9, 3, 3],
    [32, 3, 3, 3],
    [32, 12, 3, 3],
    [1, 42, 1, 11],
    [32, 6],
  ];
  expect(shapes.map(isUnevenFilter)).toEqual([true, true, false, false, false, false]);
});

test('what WebGPU stored of such a network before it was padded is not used again', () => {
  const part = { path: 'encoder.onnx', types: new Set(['float32']), hasUnevenFilters: true };
  expect(precisionKey([part], { backend: 'webgpu' })).toBe('padded');
  expect(precisionKey([part], { backend: 'wasm' })).toBeUndefined();
  expect(
    precisionKey([{ ...part, hasUnevenFilters: false }], { backend: 'webgpu' }),
  ).toBeUndefined();
});
