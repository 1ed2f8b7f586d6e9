import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../core/errors.ts';
import { toJson } from '../../core/formats/text.ts';
import type { PluginKind } from '../../core/settings/plugin.ts';
import { writeWhole } from '../../platform/node/files.ts';
import { PACKAGE_ROOT } from '../../platform/node/index.ts';
import { STARTER_NAMES, starterExperiment } from '../../plugins/starters.ts';
import { fromHere, print } from '../io.ts';
import { readableLines } from '../readable.ts';

const KINDS = Object.keys(STARTER_NAMES) as PluginKind[];
const LANGUAGES = ['py', 'js', 'ts'];
const ENDING = /\.(py|js|ts)$/;

/** A word that a shell passes on as it is. */
function shellWord(text: string): string {
  return /^[\w./:\\-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

async function newPlugin(
  path: string,
  options: { kind?: PluginKind; language: string },
): Promise<void> {
  const ending = ENDING.exec(path)?.[1];
  const language = ending ?? options.language;
  const kinds = options.kind ? [options.kind] : ending ? (['pixel'] as const) : KINDS;
  const plugins = kinds.map((kind) => (ending ? path : join(path, `${kind}.${language}`)));
  const experiment = ending
    ? path.replace(ENDING, '-experiment.json')
    : join(path, 'experiment.json');
  const files = [...plugins, experiment];
  const taken = files.find((file) => existsSync(fromHere(file)));
  if (taken) throw new InputError(`${taken} exists, and would be lost. Choose another name.`);
  for (const [index, kind] of kinds.entries()) {
    const starter = join(
      PACKAGE_ROOT,
      'plugins/starters',
      `${kind}.${language === 'py' ? 'py' : 'js'}`,
    );
    await writeWhole(fromHere(plugins[index]), await readFile(starter));
  }
  const names = plugins.map((file) => basename(file));
  await writeWhole(fromHere(experiment), toJson(starterExperiment(kinds, names)));
  const flags = plugins.map((file) => `--plugin ${shellWord(file)}`).join(' ');
  const next = [
    `tidemark check-plugin ${shellWord(plugins[0])}`,
    `tidemark run ${shellWord(experiment)} ${flags} --out results`,
  ];
  print({ files, next }, () =>
    readableLines([`Wrote ${files.join(', ')}. Next:`, ...next.map((line) => `  ${line}`)]),
  );
}

export function addNewPluginCommand(program: Command): void {
  program
    .command('new-plugin')
    .description('write a working plugin to start from, and an experiment that uses it')
    .argument('<path>', 'a .py, .js or .ts file, or a folder for one plugin of each kind')
    .addOption(new Option('--kind <name>', 'what it is (default for a file: pixel)').choices(KINDS))
    .addOption(new Option('--language <name>', 'for a folder').choices(LANGUAGES).default('py'))
    .action(newPlugin);
}
