import type { Language } from './language';

export const CPP: Language = {
  name: 'C++',
  wrote: ({ language }) => language === 'c++',
  runtime: {
    libraries: /^lib(stdc\+\+|c\+\+|c\+\+abi)[.-]/,
    functions: /^std::/,
    sources: /\/include\/c\+\+\/v?\d/,
  },
  rules: () => ({ hasThis: true, hasBool: true }),
};
