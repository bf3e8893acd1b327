import type { Language } from './language';

export const C: Language = {
  name: 'C',
  wrote: ({ language }) => language === 'c' || language === 'assembly',
  runtime: {
    libraries: /^(lib(c|m|pthread|rt|gcc_s|unwind)[.-]|ld[.-]|ld64\.|linux-(vdso|gate)|\[vdso\])/,
    // gfortran names a module's procedures `__module_MOD_name`.
    functions: /^(__(?!\w+_MOD_)|_(Unwind|IO|dl|int)_|(abort|raise|gsignal|pthread_kill|malloc_printerr)$)/,
    // This machine's headers, a sysroot's, a cross compiler's, and the compiler's own, such as arm_neon.h.
    sources:
      /^\/usr\/lib\/|\/usr\/include\/|-(linux-(gnu|musl)\w*|none-(eabi|elf))\/include\/|\/lib(64)?\/(gcc(-cross)?|clang)\/.*\/include\//,
  },
  rules: () => ({}),
};
