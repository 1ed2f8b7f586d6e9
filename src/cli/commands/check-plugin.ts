import type { Command } from 'commander';
import { countOf } from '../../core/formats/display.ts';
import { LIMITS } from '../../core/limits.ts';
import { integer, validate } from '../../core/settings/schema.ts';
import {
  CHECK_SAMPLES,
  checkInputs,
  type CheckInputOptions,
} from '../../evaluation/plugin-check/check-inputs.ts';
import { checkPlugin, type MethodFinding } from '../../evaluation/plugin-check/check-plugin.ts';
import { numeric, print, progressLine, tell } from '../io.ts';
import { commandPlatform, type MachineOptions, withMachineOptions } from '../platform.ts';
import { loadPlugins, type PluginFlags, withTimeoutOption } from '../plugins.ts';
import { readableLines } from '../readable.ts';

/** With fewer pairs, not even a perfect score passes the sign test. */
const FEWEST_SAMPLES = 10;

function readable({ findings }: { findings: MethodFinding[] }): string {
  return readableLines(
    findings.flatMap(({ method, check, outcome, message }, index) => [
      ...(method === findings[index - 1]?.method ? [] : [method]),
      ...`  ${outcome.padEnd(7)}  ${check.padEnd(9)}  ${message}`.split('\n'),
    ]),
  );
}

async function check(
  file: string,
  options: CheckInputOptions & PluginFlags & MachineOptions,
): Promise<void> {
  validate(integer(FEWEST_SAMPLES, LIMITS.samples, 'Pairs.'), options.samples, '--samples');
  const [{ record }] = await loadPlugins({ ...options, plugin: [file] });
  const show = progressLine();
  const inputs = checkInputs(commandPlatform(options), options);
  const findings = await checkPlugin(record, inputs, (share) => show(share, 'checked'));
  const failures = findings.filter(({ outcome }) => outcome === 'failed').length;
  print({ plugin: record.file, sha256: record.sha256, passed: failures === 0, findings }, readable);
  tell(failures > 0 ? `${countOf(failures, 'check')} failed.` : 'No check failed.');
  process.exitCode = failures > 0 ? 1 : 0;
}

export function addCheckPluginCommand(program: Command): void {
  withTimeoutOption(withMachineOptions(program.command('check-plugin')))
    .description("look for the usual mistakes in a plugin's scores, seeds, verdicts and p-values")
    .argument('<file>', 'the plugin')
    .option('--samples <N>', 'marked and unmarked pairs', numeric('--samples'), CHECK_SAMPLES)
    .option(
      '--pictures <folder>',
      'unmarked pictures, used at their own size (default: the built-in photographs)',
    )
    .option('--model <M>', 'the model whose noise a latent watermark marks (default: pocket)')
    .action(check);
}
