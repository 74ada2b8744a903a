import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noComponentName } from './scripts/no-component-name.js';

export default tseslint.config(
  {
    ignores: ['**/dist/', '**/*.generated.ts', 'command/', '**/.vitepress/{cache,.temp}/', '**/.turbo/', '.examples/'],
  },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ['**/*.js', '**/*.mjs'], languageOptions: { globals: globals.node } },
  { rules: { eqeqeq: ['error', 'always', { null: 'ignore' }] } },
  {
    files: ['{packages,apps}/*/src/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['packages/*/src/**/*.ts'], rules: { 'no-console': 'error' } },
  {
    files: ['packages/*/src/**/*.ts', 'apps/cli/src/**/*.ts'],
    plugins: { summand: { rules: { 'no-component-name': noComponentName } } },
    rules: { 'summand/no-component-name': 'error' },
  },
);
