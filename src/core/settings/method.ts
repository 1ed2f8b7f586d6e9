import { z } from 'zod';
import { InputError, quote, suggest } from '../errors.ts';
import type { PluginRecord } from './plugin.ts';
import { validate } from './schema.ts';

export type Settings = Record<string, unknown>;

/** How a watermark, attack or metric describes itself. Forms, help and docs derive from this. */
export interface Method {
  /** The name in experiment files. */
  name: string;
  title: string;
  summary: string;
  citation: string;
  /** Set if it comes from a plugin. */
  plugin?: PluginRecord;
}

export interface ConfigurableMethod<S extends z.ZodObject = z.ZodObject> extends Method {
  parameters: S;
  /** Parameters that stand in for another one, which must then be left out. */
  alternatives?: Readonly<Record<string, string>>;
  /** For a plugin's: a hash of the files that these settings name, if they name any. */
  hashFiles?: (settings: Settings) => string | undefined;
}

export class Registry<M extends Method> {
  readonly #kind: string;
  #methods = new Map<string, M>();

  constructor(kind: string, methods: readonly M[]) {
    this.#kind = kind;
    for (const method of methods) this.register(method);
  }

  register(method: M): void {
    if (this.#methods.has(method.name)) {
      throw new InputError(
        `the ${this.#kind} name ${quote(method.name)} is taken. Choose another.`,
      );
    }
    this.#methods.set(method.name, method);
  }

  unregister(name: string): void {
    this.#methods.delete(name);
  }

  /** Runs the synchronous `work` with `methods` added, in place of any of their names. */
  withMethods<T>(methods: readonly M[], work: () => T): T {
    const own = this.#methods;
    this.#methods = new Map([...own, ...methods.map((method) => [method.name, method] as const)]);
    try {
      return work();
    } finally {
      this.#methods = own;
    }
  }

  has(name: string): boolean {
    return this.#methods.has(name);
  }

  /** The method that a name means, in whatever case and with whatever spaces around it. */
  #find(name: string): M | undefined {
    const typed = name.trim().toLowerCase();
    const matches = this.all().filter((method) => method.name.toLowerCase() === typed);
    return matches.length === 1 ? matches[0] : undefined;
  }

  get(name: unknown): M {
    const method = typeof name === 'string' && (this.#methods.get(name) ?? this.#find(name));
    if (method) return method;
    const names = [...this.#methods.keys()];
    throw new InputError(
      typeof name === 'string'
        ? `unknown ${this.#kind} ${quote(name)}. ${suggest(name, names)}`
        : `the ${this.#kind} needs a name. Give one of ${names.join(', ')}.`,
    );
  }

  all(): M[] {
    return [...this.#methods.values()];
  }
}

/** Checks a method's settings and fills in the defaults that apply to the spelling used. */
export function resolveSettings(
  method: ConfigurableMethod,
  given: Settings,
  path: string,
): Settings {
  const values = validate(method.parameters, given, path);
  const replaced = new Set<string>();
  for (const [alternative, usual] of Object.entries(method.alternatives ?? {})) {
    if (given[alternative] === undefined) continue;
    if (given[usual] !== undefined) {
      throw new InputError(`${path} has both ${usual} and ${alternative}. Keep one of them.`);
    }
    replaced.add(usual);
  }
  return Object.fromEntries(
    Object.entries(values).filter(([name, value]) => value !== undefined && !replaced.has(name)),
  );
}

export interface ParameterInfo {
  name: string;
  description: string;
  type: 'number' | 'integer' | 'boolean' | 'choice' | 'text' | 'json';
  min?: number;
  max?: number;
  choices?: string[];
  default?: unknown;
}

export function describeParameters(
  method: Pick<ConfigurableMethod, 'parameters'>,
): ParameterInfo[] {
  const { properties = {} } = z.toJSONSchema(method.parameters, { io: 'input' });
  return Object.entries(properties as Record<string, z.core.JSONSchema.JSONSchema>).map(
    ([name, property]) => {
      const choices = (property.enum ?? property.anyOf?.[0].enum)?.map(String);
      const type = (['number', 'integer', 'boolean'] as const).find((t) => t === property.type);
      return {
        name,
        description: property.description ?? '',
        type: choices ? 'choice' : (type ?? (property.type === 'string' ? 'text' : 'json')),
        min: property.minimum,
        max: property.maximum,
        choices,
        default: property.default,
      };
    },
  );
}
