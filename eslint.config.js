import js from '@eslint/js';
import svelte from 'eslint-plugin-svelte';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import local from './tools/eslint-rules.js';

const METHODS = ['watermarks', 'attacks', 'metrics', 'datasets'];
const ENGINE = ['core', 'networks', 'diffusion', ...METHODS, 'plugins', 'evaluation'];
const FOLDERS = [...ENGINE, 'library', 'platform', 'plugin-loader', 'lab', 'ui', 'cli'];
const MAY_USE_NODE = ['platform', 'plugin-loader', 'cli'];

/** What each folder of `src` may import besides itself. */
const MAY_IMPORT = {
  core: [],
  networks: ['core'],
  diffusion: ['core', 'networks'],
  ...Object.fromEntries(METHODS.map((folder) => [folder, ['core', 'networks', 'diffusion']])),
  plugins: ['core', 'networks', 'diffusion', ...METHODS],
  evaluation: ENGINE,
  library: ENGINE,
  platform: ['core'],
  'plugin-loader': [...ENGINE, 'platform'],
  lab: [...ENGINE, 'platform'],
  ui: [...ENGINE, 'platform', 'lab'],
  cli: [...ENGINE, 'platform', 'plugin-loader'],
};

const boundaries = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const barred = FOLDERS.filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${barred.join('|')})/`,
      message: `src/${folder} may import ${allowed.join(', ') || 'nothing of ours'}.`,
    },
  ];
  if (!MAY_USE_NODE.includes(folder))
    patterns.push({ regex: '^node:|/platform/node/', message: 'This also runs in browsers.' });
  return {
    files: [`src/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
});

/** Lines that must be read twice. An arrow function may still consist of one assignment. */
const CLEVER_SYNTAX = [
  {
    selector:
      ':not(ExpressionStatement, ArrowFunctionExpression, ForStatement, SequenceExpression) > AssignmentExpression',
    message: 'Give this assignment a statement of its own.',
  },
  {
    selector:
      'UnaryExpression[operator="void"] > :matches(LogicalExpression, ConditionalExpression)',
    message: 'Write this as an if statement.',
  },
  {
    selector: 'ConditionalExpression > ConditionalExpression > ConditionalExpression',
    message: 'Write three conditions as if statements, or as a table.',
  },
  {
    // A loop may advance two counters, and Svelte parts a binding's getter and setter with a comma.
    selector:
      ':not(ForStatement, SvelteDirective, SvelteFunctionBindingsExpression) > SequenceExpression',
    message: 'Write these as statements.',
  },
];

export default defineConfig(
  { ignores: ['dist', '.venv', '.work', 'test-results'] },
  js.configs.recommended,
  ts.configs.strict,
  svelte.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: {
      eqeqeq: 'error',
      'max-lines': ['error', 300],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.svelte', '**/*.svelte.ts'],
    languageOptions: { parserOptions: { parser: ts.parser } },
  },
  {
    files: ['src/**', 'workers/**', 'tools/**/*.ts', 'bench/**/*.ts', 'examples/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['src/**', 'workers/**', 'tools/**', 'bench/**'],
    rules: { 'no-restricted-syntax': ['error', ...CLEVER_SYNTAX] },
  },
  {
    files: ENGINE.map((folder) => `src/${folder}/**`),
    rules: {
      'no-restricted-globals': [
        'error',
        'window',
        'document',
        'navigator',
        'indexedDB',
        'process',
        'Buffer',
      ],
    },
  },
  {
    files: ['src/**', 'workers/**'],
    plugins: { local },
    rules: { 'local/no-import-cycle': 'error' },
  },
  {
    files: ['test/**/*.test.ts', 'test/**/*.spec.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(AwaitExpression, ForOfStatement[await=true]):not(:function *)',
          message: 'This runs while tests are collected. Move it into beforeAll.',
        },
        {
          selector: 'CallExpression[callee.name="describe"] > :function[async=true]',
          message: 'This runs while tests are collected. Move its work into beforeAll.',
        },
        {
          selector: 'MemberExpression[property.name="waitForTimeout"]',
          message: 'Wait for a condition.',
        },
      ],
    },
  },
  {
    files: ['test/**/*.test.ts'],
    ignores: ['test/**/*.{long,torch}.test.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: 'support/(python|real-networks|published-models)\\.ts$',
              message: 'A test that needs Python or the Hub belongs in a .long.test.ts file.',
            },
          ],
        },
      ],
    },
  },
  boundaries,
);
