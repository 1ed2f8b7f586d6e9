import { parse } from 'acorn';

/** Where a module first breaks JavaScript's syntax. A browser that refuses to import one does not say. */
export function locateSyntaxError(code: string): string | undefined {
  try {
    parse(code, { ecmaVersion: 'latest', sourceType: 'module' });
    return undefined;
  } catch (error) {
    const { loc } = error as { loc?: { line: number; column: number } };
    return loc && `line ${loc.line}, column ${loc.column + 1}`;
  }
}
