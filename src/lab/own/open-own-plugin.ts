import { InputError, withErrorContext } from '../../core/errors.ts';
import { hashBytes } from '../../core/formats/hash.ts';
import type { Platform } from '../../core/host/platform.ts';
import { openOnnxPair } from '../../plugins/onnx/pair.ts';
import type { Plugin, PluginCall } from '../../plugins/plugin.ts';
import { ScriptConnection } from '../../plugins/script-connection.ts';
import { supervise } from '../../plugins/supervisor.ts';
import { type PickedFile, pickedFolder } from '../files.ts';
import { locateSyntaxError } from './syntax-error.ts';

/** `text` is JavaScript that runs behind `port`, or the description of the ONNX files in `files`. */
export type OwnSource = { file: string; text: string } & (
  { port: MessagePort } | { files: PickedFile[] }
);

const TIME_LIMIT = { seconds: 20, remedy: 'The command line allows slower code.' };

/** Frames of the sandbox's own code, which mean nothing to the user. */
const OWN_FRAME = /^.*(\bat |@).*blob:.*$\n?/gm;

/** A view would take its whole buffer along, with whatever else lies in it. */
function copyOf(given: PluginCall['arguments'][number]): unknown {
  if (typeof given !== 'object' || Array.isArray(given)) return given;
  if ('frames' in given) return { frames: given.frames.map(copyOf) };
  return { ...given, data: given.data.slice() };
}

function connect(file: string, text: string, port: MessagePort): ScriptConnection {
  const bytes = new TextEncoder().encode(text);
  const source = { file, sha256: hashBytes(bytes), files: {}, packages: {} };
  const connection = new ScriptConnection(source, {
    send: (request) =>
      port.postMessage(
        request === 'load' ? request : { ...request, arguments: request.arguments.map(copyOf) },
      ),
    stop: () => Promise.resolve(port.close()),
    tidyTrace: (trace) => {
      const place = trace.includes('SyntaxError') && locateSyntaxError(text);
      return (
        trace.replace(OWN_FRAME, '').trimEnd() + (place ? `\n    at ${place} of your code` : '')
      );
    },
  });
  port.onmessage = ({ data }) => connection.onAnswer(data);
  return connection;
}

export function openOwnPlugin(source: OwnSource, platform: Platform): Promise<Plugin> {
  const { file, text } = source;
  const bytes = new TextEncoder().encode(text);
  return withErrorContext(file, () => {
    if ('files' in source)
      return openOnnxPair({ file, bytes }, pickedFolder(source.files), platform);
    let connected = false;
    return supervise(() => {
      if (connected) throw new InputError(`${file} was stopped. Mend it, and try again.`);
      connected = true;
      return connect(file, text, source.port);
    }, TIME_LIMIT);
  });
}
