/** Finds a plugin by its path, or by the name of one that comes with Tidemark. */

import { realpathSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { InputError, quote } from '../core/errors.ts';
import { formatList } from '../core/formats/display.ts';
import { openFile } from '../platform/node/files.ts';
import { PACKAGE_ROOT } from '../platform/node/index.ts';

const PREFIX = 'builtin:';

/** Their files are in `plugins/ready`. The names of their watermarks serve hints before they are loaded. */
export const READY_PLUGINS = [
  {
    name: `${PREFIX}videoseal`,
    file: 'videoseal_plugin.py',
    watermarks: ['VideoSeal', 'PixelSeal'],
  },
];

const fileOf = ({ file }: { file: string }): string =>
  join(realpathSync(PACKAGE_ROOT), 'plugins/ready', file);

export interface PluginLocation {
  /** The real path. */
  path: string;
  /** Stands for the file's name in records, so that they say how to load it. */
  name?: string;
}

export async function locatePlugin(given: string, directory: string): Promise<PluginLocation> {
  const ready = READY_PLUGINS.find(({ name }) => name === given);
  if (!ready && given.startsWith(PREFIX))
    throw new InputError(
      `Tidemark comes with no such plugin. It has ${formatList(READY_PLUGINS.map(({ name }) => quote(name)))}.`,
    );
  const file = ready ? fileOf(ready) : resolve(directory, given);
  await openFile(file);
  const path = await realpath(file);
  // Workers are given the path, and must arrive at the same name.
  return { path, name: READY_PLUGINS.find((each) => fileOf(each) === path)?.name };
}
