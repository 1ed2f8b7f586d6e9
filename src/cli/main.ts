#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError, TidemarkError } from '../core/errors.ts';
import { VERSION } from '../core/version.ts';
import { codeOf, explain } from '../platform/node/files.ts';
import { addAttackCommand } from './commands/attack.ts';
import { addCheckPluginCommand } from './commands/check-plugin.ts';
import { addCleanCommand } from './commands/clean.ts';
import { addDetectCommand } from './commands/detect.ts';
import { addEmbedCommand } from './commands/embed.ts';
import { addExportAttackedCommand } from './commands/export-attacked.ts';
import { addExportCommand } from './commands/export.ts';
import { addGenerateCommand } from './commands/generate.ts';
import { addKeygenCommand } from './commands/keygen.ts';
import { addMeasureCommand } from './commands/measure.ts';
import { addMergeCommand } from './commands/merge.ts';
import { addModelCommands } from './commands/models.ts';
import { addNewPluginCommand } from './commands/new-plugin.ts';
import { addRatesCommand } from './commands/rates.ts';
import { addReadCommand } from './commands/read.ts';
import { addReportCommand } from './commands/report.ts';
import { addRunCommands } from './commands/run.ts';
import { addServeCommand } from './commands/serve.ts';
import { alwaysPrintJson, tell } from './io.ts';
import { closePlugins, pluginHint } from './plugins.ts';

const program = new Command('tidemark')
  .description(
    'Evaluates watermarks in diffusion-made images and video. Results go to standard output: tables on a terminal, and JSON when it is redirected.',
  )
  .version(VERSION)
  .showHelpAfterError('Add --help to see how the command is used.')
  .exitOverride();
for (const add of [
  addRunCommands,
  addMergeCommand,
  addKeygenCommand,
  addGenerateCommand,
  addEmbedCommand,
  addDetectCommand,
  addReadCommand,
  addAttackCommand,
  addMeasureCommand,
  addRatesCommand,
  addReportCommand,
  addExportCommand,
  addExportAttackedCommand,
  addCleanCommand,
  addNewPluginCommand,
  addCheckPluginCommand,
  addModelCommands,
  addServeCommand,
])
  add(program);
for (const command of program.commands)
  command.option('--json', 'print JSON on a terminal too').on('option:json', alwaysPrintJson);

// Exit quietly when a program such as `head` closes the pipe.
process.stdout.on('error', (error) => {
  if (codeOf(error) === 'EPIPE') process.exit();
  tell(`tidemark: standard output: ${explain(error).message}`);
  process.exit(2);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof TidemarkError) {
    tell(`tidemark: ${error.message}`);
    const hint = pluginHint(error);
    if (hint) tell(hint);
    process.exitCode = error instanceof InputError ? 2 : 1;
  } else {
    throw error;
  }
} finally {
  await closePlugins();
}
