import type { RgbImage } from '../../../core/media/image.ts';
import { type FilterPass, sizeAfter } from '../../../core/pixels/filter-pass.ts';
import type { PixelKernels } from '../../../core/pixels/kernels.ts';
import { type DrawCall, Renderer } from './renderer.ts';

function filterDraws(image: RgbImage, passes: readonly FilterPass[]): DrawCall[] {
  let size = { width: image.width, height: image.height };
  return passes.map((pass) => {
    const { taps, sources, weights, bits } = pass.filter;
    const data = new Int32Array(2 * sources.length).map(
      (_, i) => (i % 2 ? weights : sources)[i >> 1],
    );
    size = sizeAfter(size, pass);
    const table = { width: taps, height: sources.length / taps, data };
    return { kernel: 'filter', ...size, table, a: [taps, bits, Number(pass.axis === 'x')] };
  });
}

type GlKernels = Pick<PixelKernels, 'filter' | 'warp' | 'lookup' | 'add'>;

/** A processor that stands in for a GPU is slower at these kernels than plain code. */
function isSoftware(gl: WebGL2RenderingContext): boolean {
  const name = gl.getExtension('WEBGL_debug_renderer_info')?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER;
  return /swiftshader|llvmpipe|basic render/i.test(String(gl.getParameter(name)));
}

/** Kernels on WebGL2, if there is any. What the GPU cannot take goes to `fallback`. */
export function glKernels(fallback: GlKernels, allowsSoftware = false): GlKernels | undefined {
  const gl = new OffscreenCanvas(1, 1).getContext('webgl2', { depth: false, antialias: false });
  if (!gl || (!allowsSoftware && isSoftware(gl))) return undefined;
  const renderer = new Renderer(gl);
  return {
    filter: (image, passes) =>
      renderer.render(image, filterDraws(image, passes)) ?? fallback.filter(image, passes),
    warp(image, warp) {
      const {
        width,
        height,
        matrix: [a, b, c, d, e, f],
      } = warp;
      return (
        renderer.render(image, [{ kernel: 'warp', width, height, a: [a, b, c], b: [d, e, f] }]) ??
        fallback.warp(image, warp)
      );
    },
    lookup(image, values) {
      const table = { width: 256, height: 1, data: new Int32Array(values) };
      return (
        renderer.render(image, [{ ...image, kernel: 'lookup', table }]) ??
        fallback.lookup(image, values)
      );
    },
    add(image, offsets) {
      const table = { ...image, data: offsets };
      return (
        renderer.render(image, [{ ...image, kernel: 'add', table }]) ?? fallback.add(image, offsets)
      );
    },
  };
}
