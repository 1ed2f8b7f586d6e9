/** JavaScript has no vector instructions, so a few inner loops are WebAssembly. Their sources are the `.wat` files. */

import { fromBase64 } from '../formats/base64.ts';

const PAGE_BYTES = 2 ** 16;

/** The few parts of the WebAssembly API that are used. The engine is compiled without the DOM's types. */
interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): void;
}
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: object };
};

/** A module that exports these functions and its memory. It is compiled when it is first used. */
export class WasmModule<Functions> {
  readonly #base64: string;
  #exports?: Functions & { memory: Memory };

  constructor(base64: string) {
    this.#base64 = base64;
  }

  get exports(): Functions & { memory: Memory } {
    if (!this.#exports) {
      const instance = new WebAssembly.Instance(new WebAssembly.Module(fromBase64(this.#base64)));
      this.#exports = instance.exports as Functions & { memory: Memory };
    }
    return this.#exports;
  }

  /** The memory, grown to at least this size. Growing it empties earlier views. */
  reserve(bytes: number): ArrayBuffer {
    const { memory } = this.exports;
    const missing = bytes - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
    return memory.buffer;
  }
}
