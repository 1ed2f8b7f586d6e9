// Rules that no published plugin has. Those that look for import cycles pass over imports of types.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** @type {Map<string, string[]>} */
const knownImports = new Map();

/**
 * The files of ours that `file` imports.
 * @param {string} file
 * @returns {string[]}
 */
function importsOf(file) {
  const found =
    knownImports.get(file) ??
    ts
      .preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '')
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => resolve(dirname(file), fileName));
  knownImports.set(file, found);
  return found;
}

/**
 * The shortest chain of imports that leads from one file to another, if there is one.
 * @param {string} start
 * @param {string} goal
 * @returns {string[] | undefined}
 */
function importChain(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

/** @type {import('eslint').Rule.RuleModule} */
const noImportCycle = {
  create: (context) => ({
    /** @param {import('estree').Literal} node */
    ':matches(ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration) > Literal.source'(
      node,
    ) {
      const { filename, cwd } = context;
      if (!String(node.value).startsWith('.')) return;
      const chain = importChain(resolve(dirname(filename), String(node.value)), filename);
      if (!chain) return;
      const names = chain.map((file) => relative(cwd, file)).join(' → ');
      context.report({ node, message: `This closes a cycle: ${names}. Move what both need.` });
    },
  }),
};

export default { rules: { 'no-import-cycle': noImportCycle } };
