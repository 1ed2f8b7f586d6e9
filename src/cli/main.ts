#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError, TidemarkError } from '../core/errors.ts';
import { VERSION } from '../core/version.ts';
import { addImageCommands } from './images.ts';
import { tell } from './io.ts';
import { addKeygenCommand } from './keygen.ts';
import { addModelCommands } from './models.ts';
import { addRatesCommand } from './rates.ts';
import { addRunCommands } from './run.ts';
import { addWatermarkCommands } from './watermark.ts';

const program = new Command('tidemark')
  .description(
    'Evaluates watermarks in diffusion-made images. JSON goes to standard output, progress to standard error.',
  )
  .version(VERSION)
  .showHelpAfterError('Add --help to see how the command is used.')
  .exitOverride();
for (const add of [
  addRunCommands,
  addKeygenCommand,
  addWatermarkCommands,
  addImageCommands,
  addRatesCommand,
  addModelCommands,
])
  add(program);

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', () => process.exit());

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof TidemarkError) {
    tell(`tidemark: ${error.message}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  } else {
    throw error;
  }
}
