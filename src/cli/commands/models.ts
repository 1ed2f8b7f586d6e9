import type { Command } from 'commander';
import { InputError, quote, suggest } from '../../core/errors.ts';
import { formatBytes } from '../../core/formats/display.ts';
import { AUTOENCODERS, CATALOGUE, DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import { fetchModel, sourceNameOf, storedModels } from '../../diffusion/open-model.ts';
import { checkModel } from '../../evaluation/diagnostics/check-model.ts';
import { HELPERS, TRUSTMARK_NETWORKS } from '../../networks/helpers/catalogue.ts';
import { print, progressLine } from '../io.ts';
import {
  commandPlatform,
  type MachineOptions,
  vaeOption,
  withMachineOptions,
} from '../platform.ts';
import { withPluginOptions } from '../plugins.ts';
import { readableLines, readableList } from '../readable.ts';

const UNTRIED = Object.values(TRUSTMARK_NETWORKS).map(({ id }) => id);

async function models({ get, remove }: { get?: string; remove?: string }): Promise<void> {
  const platform = commandPlatform();
  if (get !== undefined) await fetchModel(get, platform);
  if (remove !== undefined) {
    const all = await storedModels(platform.files);
    const found = all.find(({ source }) => source === remove || source === sourceNameOf(remove));
    const names = all.map(({ name }) => name);
    if (!found)
      throw new InputError(
        `${quote(remove)} is not stored. ${names.length ? suggest(remove, names) : 'No model is.'}`,
      );
    await platform.files.remove(found.source);
  }
  print(
    {
      catalogue: CATALOGUE.map(({ configs: _configs, borrowed: _borrowed, ...entry }) => entry),
      autoencoders: AUTOENCODERS,
      helpers: HELPERS.map(({ files: _files, ...entry }) => ({
        ...entry,
        ...(UNTRIED.includes(entry.id) && { verified: false }),
      })),
      stored: (await storedModels(platform.files)).map(({ name, bytes, summary }) => ({
        name,
        bytes,
        complete: Boolean(summary),
      })),
    },
    ({ catalogue, autoencoders, helpers, stored }) =>
      Object.entries({
        Models: catalogue,
        Autoencoders: autoencoders,
        'Helper networks': helpers,
        Stored: stored,
      })
        .map(([title, entries]) => {
          const sized = entries.map((entry) => ({
            ...entry,
            size: formatBytes(entry.bytes),
            ...('verified' in entry && { run_on_real_weights: entry.verified }),
          }));
          return `${title}\n${readableList(sized, ['id', 'name', 'title', 'size', 'run_on_real_weights', 'complete'])}`;
        })
        .join('\n'),
  );
}

async function check({
  model,
  vae,
  ...machine
}: MachineOptions & { model: string; vae?: string }): Promise<void> {
  const show = progressLine();
  const { passed, report } = await checkModel(
    model,
    commandPlatform(machine),
    (share) => show(share, 'checked'),
    { vae },
  );
  print({ passed, report: report.split('\n') }, (result) => readableLines(result.report));
  process.exitCode = passed ? 0 : 1;
}

export function addModelCommands(program: Command): void {
  program
    .command('models')
    .description('list the catalogue and the stored models')
    .option('--get <M>', 'download a model first')
    .option('--remove <M>', 'delete a stored model first')
    .action(models);
  withPluginOptions(withMachineOptions(program.command('check')))
    .description('generate, invert and detect once, and print a report to paste into a bug')
    .option(
      '--model <M>',
      "a catalogue id, a folder, a Hub id, a URL or the name of a plugin's model",
      DEFAULT_MODEL,
    )
    .addOption(vaeOption())
    .action(check);
}
