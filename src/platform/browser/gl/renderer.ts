import { fromRgba, type RgbImage } from '../../../core/media/image.ts';
import { FRAGMENTS, VERTEX } from './shaders.ts';

type Triple = readonly [number, number, number];

export interface DrawCall {
  kernel: keyof typeof FRAGMENTS;
  width: number;
  height: number;
  table?: { width: number; height: number; data: Int32Array | Int16Array };
  a?: Triple;
  b?: Triple;
}

/** Runs a list of kernels over an image, with one upload and one read-back. */
export class Renderer {
  readonly #gl: WebGL2RenderingContext;
  readonly #programs = new Map<DrawCall['kernel'], WebGLProgram>();

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
    gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  }

  #program(kernel: DrawCall['kernel']): WebGLProgram {
    const gl = this.#gl;
    const known = this.#programs.get(kernel);
    if (known) return known;
    const program = gl.createProgram();
    for (const [type, source] of [
      [gl.VERTEX_SHADER, VERTEX],
      [gl.FRAGMENT_SHADER, FRAGMENTS[kernel]],
    ] as const) {
      const shader = gl.createShader(type) as WebGLShader;
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    this.#programs.set(kernel, program);
    return program;
  }

  /** A new texture, bound to `unit` and listed in `made`. */
  #texture(unit: number, made: WebGLTexture[]): WebGLTexture {
    const gl = this.#gl;
    const texture = gl.createTexture();
    made.push(texture);
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    return texture;
  }

  #uploadTable(
    { width, height, data }: NonNullable<DrawCall['table']>,
    made: WebGLTexture[],
  ): void {
    const gl = this.#gl;
    const [stored, format, type] =
      data instanceof Int16Array
        ? [gl.RGB16I, gl.RGB_INTEGER, gl.SHORT]
        : data.length === width * height
          ? [gl.R32I, gl.RED_INTEGER, gl.INT]
          : [gl.RG32I, gl.RG_INTEGER, gl.INT];
    this.#texture(1, made);
    gl.texImage2D(gl.TEXTURE_2D, 0, stored, width, height, 0, format, type, data);
  }

  #draw(
    { kernel, width, height, table, a, b }: DrawCall,
    source: WebGLTexture,
    made: WebGLTexture[],
  ): WebGLTexture {
    const gl = this.#gl;
    const program = this.#program(kernel);
    const target = this.#texture(0, made);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8UI, width, height);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, target, 0);
    gl.bindTexture(gl.TEXTURE_2D, source);
    if (table) this.#uploadTable(table, made);
    gl.useProgram(program);
    gl.uniform1i(gl.getUniformLocation(program, 'table'), 1);
    if (a) gl.uniform3i(gl.getUniformLocation(program, 'a'), ...a);
    if (b) gl.uniform3i(gl.getUniformLocation(program, 'b'), ...b);
    gl.viewport(0, 0, width, height);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    return target;
  }

  /** Undefined if the image is too large for the GPU, or the context is lost. */
  render(image: RgbImage, draws: readonly DrawCall[]): RgbImage | undefined {
    const gl = this.#gl;
    const sizes = [image, ...draws, ...draws.flatMap(({ table }) => table ?? [])];
    // Every GPU takes this size, and the read-back of one image stays within 64 MB.
    if (draws.length === 0 || sizes.some(({ width, height }) => Math.max(width, height) > 2048))
      return undefined;
    const made: WebGLTexture[] = [];
    const first = this.#texture(0, made);
    gl.texImage2D(
      gl.TEXTURE_2D,
      0,
      gl.RGB8UI,
      image.width,
      image.height,
      0,
      gl.RGB_INTEGER,
      gl.UNSIGNED_BYTE,
      image.data,
    );
    draws.reduce((source, draw) => this.#draw(draw, source, made), first);
    const { width, height } = draws[draws.length - 1];
    const rgba = new Uint32Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA_INTEGER, gl.UNSIGNED_INT, rgba);
    for (const texture of made) gl.deleteTexture(texture);
    return gl.getError() === gl.NO_ERROR && !gl.isContextLost()
      ? fromRgba(rgba, width, height)
      : undefined;
  }
}
