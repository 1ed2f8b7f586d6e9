import type { Command } from 'commander';
import { withErrorContext } from '../../core/errors.ts';
import { allWatermarkMethods } from '../../watermarks/methods.ts';
import type { MessageReading } from '../../watermarks/pixel/reading/message-reading.ts';
import { NO_MESSAGE } from '../../watermarks/pixel/known-advice.ts';
import { checkReadable } from '../../evaluation/session/session.ts';
import { rowForEachFile } from '../each-file.ts';
import { numeric, print, tell } from '../io.ts';
import { readMedia } from '../media.ts';
import { openSession, readWatermark } from '../open.ts';
import {
  commandPlatform,
  type MachineOptions,
  networkOption,
  withMachineOptions,
} from '../platform.ts';
import { withPluginOptions } from '../plugins.ts';
import { readableList } from '../readable.ts';
import { type SearchFlags, searchOptionsOf, withSearchOptions } from '../search-options.ts';

interface ReadOptions extends MachineOptions, SearchFlags {
  watermark: string;
  length?: number;
  network?: Record<string, string>;
}

const COLUMNS = [
  'file',
  'message',
  'unverified_message',
  'bits',
  'sure',
  'p_value',
  'undone',
  'error',
];

/** Bytes that are not text are shown as bits. Each character's confidence is a digit, in tenths. */
function shown({ confidence, is_text, bits, ...reading }: Partial<MessageReading>): object {
  const sure = confidence?.map((chance) => Math.floor(10 * chance)).join('');
  if (is_text !== false) return { ...reading, sure };
  return {
    ...reading,
    message: reading.message && '(not text)',
    unverified_message: undefined,
    bits,
    sure,
  };
}

async function read(paths: string[], options: ReadOptions): Promise<void> {
  const platform = commandPlatform(options);
  const watermark = await readWatermark(options.watermark);
  checkReadable(watermark);
  const session = await openSession(platform, { networks: options.network }, watermark);
  const { length } = options;
  session.checkLength(length);
  const search = await searchOptionsOf(options, platform);
  let anyUnread = false;
  const readings = await rowForEachFile(paths, platform, async (file, onProgress) => {
    const media = await readMedia(file, platform);
    const reading = await withErrorContext(file, () =>
      session.read(media, { ...search, length }, onProgress),
    );
    if (reading.warning) tell(`Note: ${file}: ${reading.warning}`);
    anyUnread ||= reading.bits === undefined;
    return reading;
  });
  if (anyUnread) tell(`Note: ${NO_MESSAGE}`);
  print(readings, (rows) => readableList(rows.map(shown), COLUMNS));
}

export function addReadCommand(program: Command): void {
  const names = allWatermarkMethods().flatMap(({ name, messages }) => (messages ? name : []));
  withSearchOptions(withPluginOptions(withMachineOptions(program.command('read'))))
    .description("read a pixel watermark's message without knowing it")
    .argument('<files...>', 'pictures or clips, or folders of them')
    .requiredOption('--watermark <W>', `${names.join(', ')}, or a config file`)
    .option('--length <bytes>', "the message's length, if you know it", numeric('--length'))
    .addOption(networkOption())
    .action(read);
}
