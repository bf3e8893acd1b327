import type { Language } from './language';

/** No unit is written in it: its frames bring their own rules. */
export const PYTHON: Language = {
  name: 'Python',
  wrote: () => false,
  parses: (text) => (require('./python/parser') as typeof import('./python/parser')).isPython(text),
  runtime: {},
  rules: () => ({}),
};
