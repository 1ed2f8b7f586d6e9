export type BackendChoice = 'auto' | 'webgpu' | 'wasm';

export interface AdapterFacts {
  name: string;
  /** Whether the adapter is a software renderer, which is far slower than WebAssembly. */
  software: boolean;
  halfPrecision: boolean;
  maxBufferBytes: number;
  /** Whether this may be an integrated GPU that the browser chose although there is a faster one. */
  mayMissFasterGpu?: boolean;
}

export async function findAdapter(): Promise<GPUAdapter | undefined> {
  const gpu = navigator.gpu as GPU | undefined;
  return (
    (await gpu?.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null)) ??
    undefined
  );
}

/** Chromium on Windows gives WebGPU the GPU that draws its windows. No other engine has `userAgentData`. */
function ignoresPowerPreference(): boolean {
  const { userAgentData } = navigator as { userAgentData?: { platform: string } };
  return userAgentData?.platform === 'Windows';
}

/** Intel's cards have "hp" in the name of their architecture. AMD uses the same names for both kinds. */
export function mayBeIntegrated({ vendor, architecture }: GPUAdapterInfo): boolean {
  return vendor === 'amd' || (vendor === 'intel' && !/hpg?$/.test(architecture));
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
    mayMissFasterGpu: ignoresPowerPreference() && mayBeIntegrated(info),
  };
}

export function chooseBackend(
  choice: BackendChoice,
  adapter: AdapterFacts | undefined,
): 'webgpu' | 'wasm' {
  if (choice !== 'auto') return choice;
  return adapter && !adapter.software ? 'webgpu' : 'wasm';
}
