import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of adapter/, from bytes up to front ends. Each may import only those before it. */
const layers = [
  'base',
  'binary',
  'elf',
  'dwarf',
  'registers',
  'peripherals',
  'arch',
  'symbols',
  'disassembly',
  'unwind',
  'values',
  'regset-lang',
  'targets',
  'threads',
  'heap',
  'control',
  'session',
  'report',
  'console',
  'dap',
  'cli',
];

const restrict = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });
const editor = { regex: '^vscode$|^(\\.\\./)+src/', message: 'Only src/ knows the editor.' };
const protocol = { regex: '^@vscode/debug', message: 'Only adapter/dap/ knows DAP.' };

function layerRules(layer, index) {
  const above = layers.slice(index + 1);
  const upwards = { regex: `^(\\.\\./)+(${above.join('|')})/`, message: `${layer}/ may import only the layers below.` };
  const loads = ':matches(ImportExpression, CallExpression[callee.name="require"])';
  const selector = `${loads} > Literal[value=/${upwards.regex.replaceAll('/', '\\x2f')}/]`;
  const rules = {
    ...restrict(editor, upwards, ...(layer === 'dap' ? [] : [protocol])),
    'no-restricted-syntax': ['error', { selector, message: upwards.message }],
  };
  return { files: [`adapter/${layer}/**`], rules };
}

export default defineConfig(
  { ignores: ['dist', '.cache', '.vscode-test'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['adapter/**/*.ts', 'src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-imports': [
        'error',
        { fixStyle: 'inline-type-imports', disallowTypeAnnotations: false },
      ],
      'no-nested-ternary': 'error',
      'no-cond-assign': ['error', 'always'],
      'no-multi-assign': 'error',
      // This is how synchronous code loads on first use what start-up should not pay for.
      '@typescript-eslint/no-require-imports': 'off',
      // A file's codes are plain numbers, since it may hold any.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
    },
  },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  layers.map(layerRules),
  {
    files: ['src/**'],
    rules: restrict({
      regex:
        '/adapter/(?!(dap/messages|binary/floats|binary/file-source|targets/dump/signatures|targets/qemu/installation)$)',
      message:
        'src/ reaches the adapter through DAP, and shares only its float formats, its dump signatures and its search for QEMU.',
    }),
  },
);
