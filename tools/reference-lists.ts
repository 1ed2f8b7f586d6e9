// The lists in docs/reference.md. Their rows come from the source. What the page says about a
// command or a field is written there, with its links, and is kept.

import { readdirSync, readFileSync } from 'node:fs';
import { Command, type Option } from 'commander';
import ts from 'typescript';

const EXPERIMENT = 'src/evaluation/experiment/experiment.ts';

type Row = string[];

async function allCommands(): Promise<Command[]> {
  const program = new Command();
  for (const file of readdirSync('src/cli/commands')) {
    const url = new URL(`../src/cli/commands/${file}`, import.meta.url);
    const exports: Record<string, (program: Command) => void> = await import(url.href);
    for (const [name, add] of Object.entries(exports))
      if (/^add\w+Commands?$/.test(name)) add(program);
  }
  return program.commands.toSorted((a, b) => a.name().localeCompare(b.name(), 'en'));
}

function experimentFields(): string[] {
  const text = readFileSync(EXPERIMENT, 'utf8');
  const schema = ts
    .createSourceFile(EXPERIMENT, text, ts.ScriptTarget.Latest, true)
    .statements.filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations)
    .find(({ name }) => name.getText() === 'experimentSchema')?.initializer;
  const shape = schema && ts.isCallExpression(schema) ? schema.arguments[0] : undefined;
  if (!shape || !ts.isObjectLiteralExpression(shape))
    throw new Error(`${EXPERIMENT} no longer has "experimentSchema = fields({…})".`);
  return shape.properties.map((field) => (field.name ?? field).getText());
}

const code = (text: string): string => `\`${text.replaceAll('|', '\\|')}\``;
const sentence = (text: string): string =>
  `${text.replace(/^[a-z](?=[a-z-]* )/, (first) => first.toUpperCase()).replace(/[|<*]/g, '\\$&')}.`;

function usageOf(command: Command): string {
  const help = command.createHelp();
  const required = command.options.filter(({ mandatory }) => mandatory).map(({ flags }) => flags);
  return [help.subcommandTerm(command).replace(' [options]', ''), ...required].join(' ');
}

/** An option that several commands share has one row. */
function optionRows(commands: Command[]): Row[] {
  const meaningOf = ({ description, argChoices }: Option): string =>
    sentence(description) + (argChoices ? ` One of ${argChoices.map(code).join(', ')}.` : '');
  const rows = new Map<string, { cells: Row; names: string[] }>();
  for (const command of commands)
    for (const option of command.options.filter(({ hidden }) => !hidden)) {
      const cells = [code(option.flags), meaningOf(option)];
      const row = rows.get(String(cells)) ?? { cells, names: [] };
      row.names.push(code(command.name()));
      rows.set(String(cells), row);
    }
  return Array.from(rows.values(), ({ cells, names }) => [...cells, names.join(', ')]).sort(
    ([a], [b]) => a.localeCompare(b, 'en'),
  );
}

/** Replaces the rows of the table whose first column is `title`. `rowsFrom` gets the present text about each name. */
function withRows(
  page: string,
  title: string,
  rowsFrom: (written: Map<string, string>) => Row[],
): string {
  const table = new RegExp(`^(\\| ${title} +\\|.*\\n.*\\n)((?:\\|.*\\n)*)`, 'm');
  if (!table.test(page)) throw new Error(`docs/reference.md has no table of "${title}".`);
  return page.replace(table, (_, header: string, body: string) => {
    const cells = body.matchAll(/^\| `([\w-]+).*?` +\| (.*?) *\|$/gm);
    const rows = rowsFrom(new Map(Array.from(cells, ([, name, text]) => [name, text])));
    return header + rows.map((row) => `| ${row.join(' | ')} |\n`).join('');
  });
}

export async function withCurrentLists(page: string): Promise<string> {
  const commands = await allCommands();
  const withCommands = withRows(page, 'Command', (written) =>
    commands.map((command) => [
      code(usageOf(command)),
      written.get(command.name()) ?? sentence(command.description()),
    ]),
  );
  const withOptions = withRows(withCommands, 'Option', () => optionRows(commands));
  return withRows(withOptions, 'Field', (written) =>
    experimentFields().map((name) => {
      const text = written.get(name);
      if (!text) throw new Error(`Add a row for the field \`${name}\` to docs/reference.md.`);
      return [code(name), text];
    }),
  );
}
