import scriptUrl from 'onnxruntime-web/ort-wasm-simd-threaded.mjs?url';
import wasmUrl from 'onnxruntime-web/ort-wasm-simd-threaded.wasm?url';
import * as ort from 'onnxruntime-web/wasm';
import { countOf } from '../../core/formats/display.ts';
import type { Runtime } from '../../core/host/runtime.ts';
import { hostRuntime } from '../host-runtime.ts';

/** Threads need shared memory, which only a cross-origin isolated page has. */
export function wasmRuntime(wanted: number): Runtime {
  const threads = crossOriginIsolated ? wanted : 1;
  ort.env.wasm.wasmPaths = { mjs: scriptUrl, wasm: wasmUrl };
  ort.env.wasm.numThreads = threads;
  return hostRuntime(
    ort,
    { backend: 'wasm', description: `WebAssembly, ${countOf(threads, 'thread')}` },
    { executionProviders: ['wasm'] },
  );
}
