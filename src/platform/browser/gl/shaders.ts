/** The pixel kernels as fragment shaders. They work in integers, so they equal the typed-array ones. */

export const VERTEX = `#version 300 es
void main() {
  gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}`;

/** `image` holds bytes, `table` holds integers, and `a` and `b` are each kernel's own numbers. */
function kernel(body: string): string {
  return `#version 300 es
precision highp int;
uniform highp usampler2D image;
uniform highp isampler2D table;
uniform ivec3 a;
uniform ivec3 b;
out uvec4 result;
ivec3 pixel(ivec2 at) { return ivec3(texelFetch(image, at, 0).rgb); }
ivec3 compute(ivec2 at) {${body}}
void main() { result = uvec4(clamp(compute(ivec2(gl_FragCoord.xy)), 0, 255), 255); }`;
}

export const FRAGMENTS = {
  // a = (taps, bits, 1 if along x). Row i of the table has the sources and weights of position i.
  filter: kernel(`
    uvec3 sum = uvec3(1u << (a.y - 1));
    for (int tap = 0; tap < a.x; tap++) {
      ivec2 entry = texelFetch(table, ivec2(tap, a.z == 1 ? at.x : at.y), 0).rg;
      sum += uvec3(pixel(a.z == 1 ? ivec2(entry.x, at.y) : ivec2(at.x, entry.x))) * uint(entry.y);
    }
    return a.y == 24 ? ivec3(sum >> 24) : ivec3(sum) >> a.y;`),
  // a and b are the rows of the matrix.
  warp: kernel(`
    ivec2 from = ivec2(a.x * at.x + a.y * at.y + a.z, b.x * at.x + b.y * at.y + b.z) >> 16;
    bool inside = all(greaterThanEqual(from, ivec2(0))) && all(lessThan(from, textureSize(image, 0)));
    return inside ? pixel(from) : ivec3(0);`),
  lookup: kernel(`
    ivec3 value = pixel(at);
    for (int k = 0; k < 3; k++) value[k] = texelFetch(table, ivec2(value[k], 0), 0).r;
    return value;`),
  add: kernel(`return pixel(at) + texelFetch(table, at, 0).rgb;`),
};
