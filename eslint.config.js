import js from '@eslint/js';
import globals from 'globals';

const parsesMarkup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML'];

export default [
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error', 'no-shadow': 'error' } },
  { ignores: ['web/**'], languageOptions: { globals: globals.node } },
  {
    files: ['web/**'],
    languageOptions: { globals: globals.browser },
    rules: {
      'one-var': ['error', 'never'],
      'no-restricted-properties': [
        'error',
        ...parsesMarkup.map((property) => ({
          property,
          message: 'Build elements with h(), so that names stay text.',
        })),
      ],
    },
  },
];
