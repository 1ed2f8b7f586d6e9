import { expect, test } from 'vitest';
import { widenShader } from '../../src/platform/browser/gpu/widen-shader.ts';

const HEAD = `enable f16;
@group(0) @binding(0) var<storage, read> x: array<vec4<f16>>;
@group(0) @binding(1) var<storage, read> scale: array<f16>;
@group(0) @binding(2) var<storage, read> places: array<u32>;
@group(0) @binding(3) var<storage, read_write> y: array<vec4<f16>>;
`;
const shader = (body) => `${HEAD}fn main(i: u32) { ${body} }`;

test.each([
  ['var sum = vec4<f16>(0.5h); sum += x[i];', 'var sum = vec4<f32>(0.5f); sum += vec4<f32>(x[i]);'],
  [
    'y[places[i]]=x[u32(scale[i])] * vec4h(2h);',
    'y[places[i]] = vec4<f16>(vec4<f32>(x[u32(f32(scale[i]))]) * vec4f(2f));',
  ],
  ['if (x[i].y == scale[0]) { return; }', 'if (vec4<f32>(x[i]).y == f32(scale[0])) { return; }'],
  [
    'let x = x[i]; let box = uniforms.x[0] + max_x[1];',
    'let x = vec4<f32>(x[i]); let box = uniforms.x[0] + max_x[1];',
  ],
  ['let width = 1e-3h; /* x[i */', 'let width = 1e-3f; '],
])('%s computes in fp32 between buffers of fp16', (body, wanted) => {
  expect(widenShader(shader(body))).toBe(shader(wanted));
});

test.each([
  'y[i] += x[i];',
  'y[i].x = scale[i];',
  'y[i][2] = scale[i];',
  'let pointer = &y[i];',
  'let bits = bitcast<vec2<f16>>(places[i]);',
  'let x = vec4<f16>(1); let first = x[0];',
  'let open = x[i;',
])('%s is left as it is', (body) => expect(widenShader(shader(body))).toBeUndefined());

test('a shader with no fp16 buffer is left as it is', () => {
  expect(widenShader(shader('y[i] = x[i];').replaceAll('f16>', 'f32>'))).toBeUndefined();
});
