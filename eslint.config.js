import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** A folder of `src` may import only from the folders before it. */
const layers = [
  'model',
  'expression',
  'source',
  'sensors',
  'rules',
  'compile',
  'functions',
  'replay',
  'import',
  'store',
  'notify',
  'alarms',
  'access',
  'backtest',
  'controller',
  'audit',
  'reports',
  'backup',
  'server',
  'cluster',
  'lab',
  'cli',
];
const pureLayers = ['model', 'expression', 'rules', 'compile'];

function importRules(layer, position) {
  const forbidden = layers.slice(position + 1).map((later) => ({
    regex: `^(\\.\\./)+${later}/`,
    message: `${layer}/ comes before ${later}/: see docs/architecture.md.`,
  }));
  if (pureLayers.includes(layer)) {
    forbidden.push({ regex: '^node:(?!crypto$|util$)', message: `${layer}/ does no I/O.` });
  }
  if (layer === 'cli') {
    forbidden.push({ regex: '^(\\.\\./)+lab/', message: 'Only the demo imports lab/.' });
  }
  return {
    files: [`src/${layer}/**/*.ts`],
    ignores: ['src/cli/commands/demo.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: forbidden }] },
  };
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {
      globals: { console: 'readonly', process: 'readonly', performance: 'readonly', URL: 'readonly' },
    },
  },
  { files: ['test/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
      eqeqeq: 'error',
    },
  },
  layers.map(importRules),
);
