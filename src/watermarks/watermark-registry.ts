import { type Method, Registry } from '../core/settings/method.ts';
import type { PixelWatermarkMethod } from './pixel/pixel-watermark.ts';
import type { LatentMethod } from './watermark.ts';

interface MethodOfKind {
  latent: LatentMethod;
  pixel: PixelWatermarkMethod;
}

export type WatermarkKind = keyof MethodOfKind;

/** A method, with the kind that decides which adapter runs it. */
export type WatermarkEntry = {
  [K in WatermarkKind]: { kind: K; method: MethodOfKind[K] };
}[WatermarkKind];

export type RegistryView<M extends Method> = Pick<Registry<M>, keyof Registry<M>>;

export function entriesOf<K extends WatermarkKind>(
  kind: K,
  methods: readonly MethodOfKind[K][],
): WatermarkEntry[] {
  return methods.map((method) => ({ kind, method }) as WatermarkEntry);
}

const placeOf = ({ kind, method }: { kind: WatermarkKind; method: { name: string } }): string =>
  `${kind} ${method.name}`;

/**
 * Watermarks of every kind. A program may have given its own latent method a name that a pixel
 * method has too, so a name is taken only within a kind, and the latent method is the one it means.
 */
export class WatermarkRegistry {
  #entries = new Map<string, WatermarkEntry>();

  constructor(entries: readonly WatermarkEntry[]) {
    for (const entry of entries) this.register(entry);
  }

  #ofKind(kind: WatermarkKind): WatermarkEntry[] {
    return [...this.#entries.values()].filter((entry) => entry.kind === kind);
  }

  #copyOfKind<K extends WatermarkKind>(kind: K): Registry<MethodOfKind[K]> {
    const methods = this.#ofKind(kind).map(({ method }) => method as MethodOfKind[K]);
    return new Registry('watermark', methods);
  }

  register(entry: WatermarkEntry): void {
    // The copy refuses a name that is taken.
    this.#copyOfKind(entry.kind).register(entry.method);
    this.#entries.set(placeOf(entry), entry);
  }

  unregister(kind: WatermarkKind, name: string): void {
    this.#entries.delete(placeOf({ kind, method: { name } }));
  }

  /** Runs the synchronous `work` with `entries` added, in place of any of their kinds and names. */
  withEntries<T>(entries: readonly WatermarkEntry[], work: () => T): T {
    const own = this.#entries;
    this.#entries = new Map([...own, ...entries.map((entry) => [placeOf(entry), entry] as const)]);
    try {
      return work();
    } finally {
      this.#entries = own;
    }
  }

  /** One entry for each name: the latent methods, then the pixel ones. */
  all(): WatermarkEntry[] {
    const isHidden = ({ method }: WatermarkEntry): boolean =>
      this.#entries.has(placeOf({ kind: 'latent', method }));
    return [...this.#ofKind('latent'), ...this.#ofKind('pixel').filter((each) => !isHidden(each))];
  }

  /** The methods of one kind, as a registry of their own that reads and writes this one. */
  view<K extends WatermarkKind>(kind: K): RegistryView<MethodOfKind[K]> {
    return {
      register: (method) => this.register(entriesOf(kind, [method])[0]),
      unregister: (name) => this.unregister(kind, name),
      withMethods: (methods, work) => this.withEntries(entriesOf(kind, methods), work),
      has: (name) => this.#copyOfKind(kind).has(name),
      get: (name) => this.#copyOfKind(kind).get(name),
      all: () => this.#copyOfKind(kind).all(),
    };
  }
}
