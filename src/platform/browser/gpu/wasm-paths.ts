import mjs from 'onnxruntime-web/ort-wasm-simd-threaded.asyncify.mjs?url';
import wasm from 'onnxruntime-web/ort-wasm-simd-threaded.asyncify.wasm?url';

/** The build of ONNX Runtime that has WebGPU. transformers.js shares it. */
export const GPU_BUILD = { mjs, wasm };
