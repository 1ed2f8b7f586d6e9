/** Runs beside a JavaScript plugin's code, in its worker. It is trusted with nothing: the caller checks every answer. */

import type { PluginCall } from './plugin.ts';

export type ScriptRequest = PluginCall | 'load';
export type ScriptAnswer = { value: unknown } | { error: string };

type Entry = Record<string, unknown>;
type Lists = Record<PluginCall['list'], Entry[]>;

/**
 * Gives the function that takes each request. The page's sandbox gets this function as text, so it
 * must refer to nothing outside itself.
 */
export function serveScript(
  load: () => Promise<Entry>,
  send: (answer: ScriptAnswer) => void,
): (request: ScriptRequest) => Promise<void> {
  const functions = ['embed', 'detect', 'embed_noise', 'detect_noise', 'generate', 'apply'];
  const has = (entry: Entry, name: string): boolean => typeof entry[name] === 'function';
  const isModel = (entry: Entry): boolean => has(entry, 'invert') || 'noise_shape' in entry;

  function listsOf(module: Entry): Lists {
    const exported = (name: string): unknown =>
      module[name] ?? (module.default as Entry | undefined)?.[name] ?? [];
    const listOf = (name: string): Entry[] => {
      const given = exported(name);
      if (!Array.isArray(given)) throw new TypeError(`${name} must be an array, such as [mine].`);
      return given.map((entry) => Object(entry) as Entry);
    };
    // A plugin may use these names for something else, such as a list of names.
    const metrics = exported('METRICS');
    const hasMetrics =
      Array.isArray(metrics) && metrics.some((each) => has(Object(each) as Entry, 'measure'));
    const models = exported('MODELS');
    const hasModels =
      Array.isArray(models) && models.some((each) => isModel(Object(each) as Entry));
    return {
      WATERMARKS: listOf('WATERMARKS'),
      ATTACKS: listOf('ATTACKS'),
      METRICS: hasMetrics ? listOf('METRICS') : [],
      MODELS: hasModels ? listOf('MODELS') : [],
    };
  }

  /** Beside a detector, `encode` and `decode` are the plugin's own helpers. */
  function functionsOf(entry: Entry, list: string): string[] {
    if (list === 'METRICS') return ['measure'].filter((name) => has(entry, name));
    if (list === 'MODELS') return ['generate', 'invert'].filter((name) => has(entry, name));
    const mayDecode = list === 'WATERMARKS' && !has(entry, 'detect') && !has(entry, 'detect_noise');
    const onBits = mayDecode ? ['encode', 'decode', 'encode_clip', 'decode_clip'] : [];
    return [...functions, ...onBits].filter((name) => has(entry, name));
  }

  /** A plugin may use the name for something other than sentences. */
  function hasNotes({ notes }: Entry): boolean {
    return Array.isArray(notes) && notes.length > 0 && notes.every((n) => typeof n === 'string');
  }

  function factsOf(entry: Entry, names: string[]): Entry {
    const stated = names.filter((name) => entry[name] !== undefined);
    return {
      ...Object.fromEntries(stated.map((name) => [name, entry[name]])),
      ...(hasNotes(entry) && { notes: entry.notes }),
      parameters: Object.entries((entry.parameters ?? {}) as Entry).map(([name, value]) => ({
        name,
        // A function cannot be sent. The caller refuses it, as it does an object.
        default: typeof value === 'function' ? {} : value,
      })),
    };
  }

  /** A model is asked for the rest only when it is used, since that may load its weights. */
  function describe(entry: Entry, list: string): object {
    const found = functionsOf(entry, list);
    if (list === 'MODELS')
      return { name: entry.name, citation: entry.citation, functions: found, parameters: [] };
    const facts = [
      ...['name', 'citation', 'score_name'],
      ...(found.includes('decode') ? ['message_length'] : []),
      ...(found.includes('measure') ? ['unit', 'higher_is_better'] : []),
    ];
    return { ...factsOf(entry, facts), functions: found };
  }

  function describeModel(entry: Entry): object {
    const sizes = ['noise_shape', 'image_size', 'num_frames', 'fps'];
    return factsOf(entry, [...sizes, 'reads_prompts', 'weights_hash', 'device']);
  }

  /** Noise is a Float32Array with a `shape`, and a clip is a list of pictures. A picture's bytes clamp, so that 255 + 1 does not become 0. */
  function argumentOf(given: PluginCall['arguments'][number]): unknown {
    if (typeof given !== 'object' || Array.isArray(given)) return given;
    if ('shape' in given) return Object.assign(given.data, { shape: given.shape });
    if ('frames' in given) return given.frames.map(argumentOf);
    const { buffer, byteOffset, length } = given.data;
    return { ...given, data: new Uint8ClampedArray(buffer, byteOffset, length) };
  }

  /** Only Chromium and Node put the message in the stack. */
  function traceOf(error: unknown): string {
    const stack = error instanceof Error ? (error.stack ?? '') : '';
    return stack.includes(String(error)) ? stack : `${String(error)}\n${stack}`.trim();
  }

  let lists: Lists;
  async function valueOf(request: ScriptRequest): Promise<unknown> {
    if (request === 'load') {
      lists = listsOf(await load());
      return Object.fromEntries(
        Object.entries(lists).map(([list, entries]) => [
          list,
          entries.map((each) => describe(each, list)),
        ]),
      );
    }
    const entry = lists[request.list].find(({ name }) => name === request.name) as Entry;
    if (request.function === 'describe') return describeModel(entry);
    const called = entry[request.function] as (...given: unknown[]) => unknown;
    return called.call(entry, ...request.arguments.map(argumentOf), request.settings);
  }
  return async (request) => {
    try {
      send({ value: await valueOf(request) });
    } catch (error) {
      send({ error: traceOf(error) });
    }
  };
}
