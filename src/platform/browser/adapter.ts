export type BackendChoice = 'auto' | 'webgpu' | 'wasm';

export interface AdapterFacts {
  name: string;
  /** Whether the adapter is a software renderer, which is far slower than WebAssembly. */
  software: boolean;
  halfPrecision: boolean;
  maxBufferBytes: number;
}

export async function findAdapter(): Promise<GPUAdapter | undefined> {
  const gpu = navigator.gpu as GPU | undefined;
  return (
    (await gpu?.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null)) ??
    undefined
  );
}

export function describeAdapter({ info, features, limits }: GPUAdapter): AdapterFacts {
  return {
    name:
      info.description ||
      [info.vendor, info.architecture].filter(Boolean).join(' ') ||
      'unnamed GPU',
    software: info.isFallbackAdapter || info.architecture === 'swiftshader',
    halfPrecision: features.has('shader-f16'),
    maxBufferBytes: Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize),
  };
}

export function chooseBackend(
  choice: BackendChoice,
  adapter: AdapterFacts | undefined,
): 'webgpu' | 'wasm' {
  if (choice !== 'auto') return choice;
  return adapter && !adapter.software ? 'webgpu' : 'wasm';
}
