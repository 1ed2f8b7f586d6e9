import { transfer } from 'comlink';
import type { PickedFile } from '../../lab/files.ts';
import type { OwnSource } from '../../lab/own/open-own-plugin.ts';
import { openSandbox } from './sandbox.ts';

/** JavaScript, or with `files` the description of an ONNX pair. */
export interface OwnMethod {
  file: string;
  text: string;
  files?: PickedFile[];
}

/** What one worker needs to call a user's method. Any code runs in a sandbox until `close`. */
export function openOwnSource({ file, text, files }: OwnMethod): {
  source: OwnSource;
  close(): void;
} {
  if (files) return { source: { file, text, files }, close: () => undefined };
  const { port, close } = openSandbox(text);
  return { source: transfer({ file, text, port }, [port]), close };
}
