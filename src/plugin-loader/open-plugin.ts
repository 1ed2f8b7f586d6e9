import { basename, dirname, extname } from 'node:path';
import { InputError } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import { LIMITS } from '../core/limits.ts';
import { number } from '../core/settings/schema.ts';
import { folderFiles, readLimited } from '../platform/node/files.ts';
import { openOnnxPair } from '../plugins/onnx/pair.ts';
import type { Plugin } from '../plugins/plugin.ts';
import { supervise, type TimeLimit } from '../plugins/supervisor.ts';
import type { PluginLocation } from './locate-plugin.ts';
import { fileHasher } from './named-files.ts';
import { PythonConnection } from './python.ts';
import { connectScript } from './script.ts';

export const DEFAULT_TIMEOUT = 300;
export const timeoutSchema = number(0.001, 1e6, 'Seconds.').optional();

export const DEFAULT_MODEL_TIMEOUT = 3 * 3600;

/** A timeout that the user gave holds for models too. */
export function timeLimit(seconds: number | undefined, remedy: string): TimeLimit {
  if (seconds !== undefined) return { seconds, remedy };
  return { seconds: DEFAULT_TIMEOUT, modelSeconds: DEFAULT_MODEL_TIMEOUT, remedy };
}

export interface PluginHost {
  /** Where Python works. */
  directory: string;
  limit: TimeLimit;
  /** Runs the networks of an ONNX pair. */
  platform(): Platform;
}

export async function openPlugin(
  { path, name }: PluginLocation,
  { directory, limit, platform }: PluginHost,
): Promise<Plugin> {
  const extension = extname(path).toLowerCase();
  if (extension === '.py') {
    // The first call of a plugin that comes with Tidemark downloads its weights.
    const seconds = (name && limit.modelSeconds) || limit.seconds;
    const connect = (): PythonConnection => new PythonConnection(path, directory);
    const plugin = await supervise(connect, { ...limit, seconds });
    const record = { ...plugin.record, file: name ?? plugin.record.file };
    return { ...plugin, record, hashFiles: fileHasher([directory, dirname(path)]) };
  }
  if (/^\.[cm]?[jt]s$/.test(extension)) {
    const plugin = await supervise(() => connectScript(path), limit);
    return { ...plugin, hashFiles: fileHasher([process.cwd(), dirname(path)]) };
  }
  if (extension !== '.json')
    throw new InputError(
      'this is not a plugin. Give a .py, .js or .ts file, or the .json file that describes an ONNX pair.',
    );
  const description = { file: basename(path), bytes: await readLimited(path, LIMITS.textBytes) };
  return openOnnxPair(description, folderFiles(dirname(path)), platform());
}
