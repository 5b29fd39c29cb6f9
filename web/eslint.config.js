import js from '@eslint/js';

const MARKUP = ['innerHTML', 'outerHTML', 'insertAdjacentHTML'];

export default [
  js.configs.recommended,
  {
    rules: {
      'no-undef': 'off', // tsc knows the globals
      'eqeqeq': 'error',
      'no-var': 'error',
      'no-shadow': 'error',
      'prefer-const': 'error',
      'no-eval': 'error',
      'no-restricted-properties': ['error', ...MARKUP.map((property) => ({ property, message: 'Text from a tape stays text.' }))],
    },
  },
];
