/**
 * ONNX Runtime's half-precision shaders add up in fp16, which is wrong by far more than rounding.
 * They are rewritten to keep fp16 in their buffers alone, and to compute in fp32, as PyTorch does on
 * CUDA. That takes no more memory and no more dispatches. A shader that this does not understand is
 * left as it is, and the check of the GPU's sums then shows whether that matters.
 */

const HALF_BUFFER = /(var<storage[^>]*>\s*(\w+)\s*:\s*array<)(f16|vec[234]<f16>)(>)/g;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;
/** These depend on how fp16 is laid out in memory. */
const LAYOUT_BOUND =
  /bitcast\s*<[^(]*(f16|vec[234]h|_t)\b|atomic|subgroup_matrix|struct Uniforms {[^}]*f16/;
/** Stands for fp16 where it must stay, while the rest is replaced. */
const KEPT = 'KEPT_HALF';

class NotUnderstood extends Error {}

/** The index after the bracket that closes the one at `open`. */
function endOfIndex(code: string, open: number): number {
  for (let at = open, depth = 0; at < code.length; at++) {
    if (code[at] === '[') depth++;
    if (code[at] === ']' && --depth === 0) return at + 1;
  }
  throw new NotUnderstood();
}

/** Converts each element that is read from one of `buffers`, and each that is written. `buffers` gives their types. */
function convertAccesses(code: string, buffers: ReadonlyMap<string, string>): string {
  const access = new RegExp(`(?<![\\w.])(&\\s*)?(${[...buffers.keys()].join('|')})\\s*\\[`);
  const found = access.exec(code);
  if (!found) return code;
  const [start, pointer, name] = found;
  const convert = (part: string): string => convertAccesses(part, buffers);
  const open = found.index + start.length - 1;
  const end = endOfIndex(code, open);
  const before = code.slice(0, found.index);
  const element = `${name}[${convert(code.slice(open + 1, end - 1))}]`;
  const after = code.slice(end);
  const type = buffers.get(name) as string;
  const [stored, value] = /^\s*=(?!=)([^;]*);/.exec(after) ?? [];
  if (stored) {
    const narrow = type.replace('f16', KEPT);
    return `${before}${element} = ${narrow}(${convert(value)});${convert(after.slice(stored.length))}`;
  }
  const changesInPlace = /^\s*(\.\w+|\[[^;]*?\])?\s*[-+*/]?=(?!=)/.test(after);
  if (pointer || changesInPlace) throw new NotUnderstood();
  return `${before}${type}(${element})${convert(after)}`;
}

/** A function may have a value of its own under a buffer's name. Only an index on it would be mistaken. */
function checkNoneHidden(functionCode: string, buffers: ReadonlyMap<string, string>): void {
  for (const name of buffers.keys()) {
    const declared = new RegExp(`\\b(let|var|const)\\s+${name}\\b|[(,]\\s*${name}\\s*:`).exec(
      functionCode,
    );
    if (!declared) continue;
    // Its own initial value may still come from the buffer.
    const rest = functionCode.slice(declared.index).replace(/^(let|var|const)[^;]*;/, '');
    if (new RegExp(`(?<![\\w.])${name}\\s*\\[`).test(rest)) throw new NotUnderstood();
  }
}

/** The same shader with fp32 arithmetic. Undefined if it has no fp16 buffer, or cannot be rewritten. */
export function widenShader(source: string): string | undefined {
  const code = source.replace(COMMENT, '');
  const buffers = new Map([...code.matchAll(HALF_BUFFER)].map(([, , name, type]) => [name, type]));
  if (buffers.size === 0 || LAYOUT_BOUND.test(code)) return undefined;
  try {
    for (const functionCode of code.split(/\bfn\s/).slice(1))
      checkNoneHidden(functionCode, buffers);
    return convertAccesses(code, buffers)
      .replace(HALF_BUFFER, (declaration) => declaration.replace(/\bf16\b/, KEPT))
      .replace(/(?<!enable\s+)\bf16\b/g, 'f32')
      .replace(/\b(vec[234]|mat[234]x[234])h\b/g, '$1f')
      .replace(/(?<!\w)(\d+\.?\d*(?:e[-+]?\d+)?)h\b/g, '$1f')
      .replaceAll(KEPT, 'f16');
  } catch (error) {
    if (error instanceof NotUnderstood) return undefined;
    throw error;
  }
}

export function widenShaders(device: GPUDevice): void {
  const create = device.createShaderModule.bind(device);
  device.createShaderModule = (descriptor) =>
    create({ ...descriptor, code: widenShader(descriptor.code) ?? descriptor.code });
}
