// Makes the reference of the library from the types and comments of what the package exports.

import ts from 'typescript';

const ENTRIES = {
  tidemark: 'src/index.ts',
  'tidemark/node': 'src/platform/node/index.ts',
  'tidemark/plugins': 'src/plugin-loader/index.ts',
  'tidemark/browser': 'src/platform/browser/index.ts',
};

/** Each export goes under the first heading whose pattern its file matches. */
const SECTIONS: [heading: string, files: RegExp][] = [
  ['Marking and detecting', /library\/(watermark|config|settings)|pixel\/known/],
  ['Editors', /library\/(editors|custom)/],
  ['Analyzers', /library\/analyzers/],
  ['Pipelines and datasets', /library\/(?!plan)/],
  ['Rates', /statistics\//],
  ['Experiments and reports', /evaluation\/|diffusion\/|library\/plan/],
  ['Keys', /watermarks\/(keys|spec)/],
  ['Pictures and clips', /core\/media/],
  ['Platforms', /platform|core\/version/],
  ['Plugins', /plugin-loader/],
  ['Errors', /core\/errors/],
  ['Defining methods', /./],
];

const program = ts.createProgram(Object.values(ENTRIES), {
  ...ts.convertCompilerOptionsFromJson(
    (ts.readConfigFile('tsconfig.json', ts.sys.readFile).config as { compilerOptions: object })
      .compilerOptions,
    '.',
  ).options,
});
const checker = program.getTypeChecker();
const FLAGS =
  ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;

const commentOf = (symbol: ts.Symbol): string =>
  ts
    .displayPartsToString(symbol.getDocumentationComment(checker))
    .replace(/\{@link (\w+) ?\}/g, '`$1`')
    .replace(/\s+/g, ' ');

/** The declaration as its source has it, up to its body or its value. */
function headOf(node: ts.Node): string {
  const { body, initializer } = node as { body?: ts.Node; initializer?: ts.Node };
  const end = (body ?? initializer)?.getFullStart() ?? node.end;
  return node
    .getSourceFile()
    .text.slice(node.getStart(), end)
    .replace(/^export |\basync |\boverride /g, '')
    .replace(/[\s=;]+$/, '');
}

function isPublic(member: ts.ClassElement): boolean {
  const hidden =
    ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  const isInternal = ts.getJSDocTags(member).some(({ tagName }) => tagName.text === 'internal');
  return !hidden && !isInternal && !(member.name && ts.isPrivateIdentifier(member.name));
}

function memberText(member: ts.Node): string {
  const comment = ts.getJSDocCommentsAndTags(member).at(0)?.getText();
  return `${comment ? `${comment}\n` : ''}${headOf(member)};`;
}

function classText(node: ts.ClassDeclaration, symbol: ts.Symbol): string {
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  const [constructor] = checker.getTypeOfSymbol(symbol).getConstructSignatures();
  const inherited = type.getProperties().flatMap(({ declarations = [] }) => declarations);
  const members = [...new Set([constructor?.declaration, ...node.members, ...inherited])].filter(
    (member): member is ts.ClassElement & ts.Declaration =>
      member !== undefined &&
      ts.isClassElement(member) &&
      isPublic(member) &&
      !program.isSourceFileDefaultLibrary(member.getSourceFile()),
  );
  return `class ${symbol.name} {\n${members.map(memberText).join('\n')}\n}`;
}

/** For an interface tagged `@flatten`: its own members and those that it inherits. */
function wholeInterfaceText(symbol: ts.Symbol): string {
  const properties = checker.getDeclaredTypeOfSymbol(symbol).getProperties();
  const members = properties.flatMap(({ declarations = [] }) => declarations);
  return `interface ${symbol.name} {\n${members.map(memberText).join('\n')}\n}`;
}

function declarationText(symbol: ts.Symbol, node: ts.Declaration): string {
  if (ts.isClassDeclaration(node)) return classText(node, symbol);
  if (ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'flatten'))
    return wholeInterfaceText(symbol);
  if (ts.isFunctionDeclaration(node)) return `${headOf(node)};`;
  if (!ts.isVariableDeclaration(node)) return node.getText().replace(/^export /, '');
  const type =
    node.type?.getText() ?? checker.typeToString(checker.getTypeOfSymbol(symbol), node, FLAGS);
  return type.length > 400 ? '' : `const ${symbol.name}: ${type};`;
}

interface Entry {
  section: string;
  /** A class that a factory makes is one row of a table, since all of them have the same methods. */
  row?: string;
  text?: string;
}

function entryOf(exported: ts.Symbol, from: string): Entry {
  const symbol =
    exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const [node] = symbol.declarations ?? [];
  const file = node.getSourceFile().fileName.replace(/^.*?src\//, 'src/');
  const [section] = SECTIONS.find(([, files]) => files.test(file)) ?? [''];
  const made = ts.isVariableDeclaration(node) ? node.initializer : undefined;
  if (made && checker.getTypeOfSymbol(symbol).getConstructSignatures().length > 0) {
    const list = ts.isCallExpression(made)
      ? made.arguments.find(ts.isArrayLiteralExpression)
      : undefined;
    const positions = list?.elements.map((name) => `\`${name.getText().slice(1, -1)}\``) ?? [];
    return {
      section,
      row: `| \`${exported.name}\` | ${positions.join(', ')} | ${commentOf(symbol)} |`,
    };
  }
  const code = declarationText(symbol, node);
  const origin = `Import it from \`${from}\`. [Source](../${file})`;
  const parts = [`### ${exported.name}`, `${commentOf(symbol)} ${origin}`.trim()];
  return { section, text: [...parts, ...(code ? [`\`\`\`ts\n${code}\n\`\`\``] : [])].join('\n\n') };
}

export function libraryReference(): string {
  const entries = Object.entries(ENTRIES).flatMap(([from, file]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file) as ts.SourceFile);
    return checker.getExportsOfModule(module as ts.Symbol).map((each) => entryOf(each, from));
  });
  const sections = SECTIONS.flatMap(([heading]) => {
    const own = entries.filter(({ section }) => section === heading);
    const rows = own.flatMap(({ row }) => row ?? []);
    const table = [
      'These classes take the arguments below in order, or any of their [parameters](methods.md) by name in one object.\n',
      '| Class | Arguments in order | Note |',
      '| --- | --- | --- |',
      ...rows,
    ].join('\n');
    return [
      `## ${heading}`,
      ...(rows.length > 0 ? [table] : []),
      ...own.flatMap(({ text }) => text ?? []),
    ];
  });
  const contents = SECTIONS.map(
    ([heading]) => `- [${heading}](#${heading.toLowerCase().replaceAll(' ', '-')})`,
  );
  return [
    '# Library reference',
    'This page lists everything that the package exports. For a first program, read the [guide to the library](library.md). `npm run docs` writes this page from the source.',
    'In a signature, `Arguments<[A, B], Options>` means that the arguments A and B may come in order, and that one last object may give any of the options by name.',
    contents.join('\n'),
    ...sections,
  ].join('\n\n');
}
