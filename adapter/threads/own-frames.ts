// Which frames are the program's own, and which its toolchain's. The diagnosis, the signature, the frame that an editor
// opens and the labels of threads all ask here.
import type { Frame } from '../unwind/frame';

/** The code that comes with a language. Any one sign is enough. */
interface Runtime {
  /** Names of its shared libraries. */
  readonly libraries?: RegExp;
  /** Names of its functions, for a program that has them linked in. */
  readonly functions?: RegExp;
  /** Paths of its headers and sources, at build time. */
  readonly sources?: RegExp;
  /** For what no pattern can tell. */
  has?(frame: Frame): boolean;
}

const C: Runtime = {
  libraries: /^(lib(c|m|pthread|rt|gcc_s|unwind)[.-]|ld[.-]|ld64\.|linux-(vdso|gate)|\[vdso\])/,
  functions: /^(__|_(Unwind|IO|dl|int)_|(abort|raise|gsignal|pthread_kill|malloc_printerr)$)/,
  // This machine's headers, a sysroot's, a cross compiler's, and the compiler's own, such as arm_neon.h.
  sources:
    /^\/usr\/lib\/|\/usr\/include\/|-(linux-(gnu|musl)\w*|none-(eabi|elf))\/include\/|\/lib(64)?\/(gcc(-cross)?|clang)\/.*\/include\//,
};

const CPP: Runtime = {
  libraries: /^lib(stdc\+\+|c\+\+|c\+\+abi)[.-]/,
  functions: /^std::/,
  sources: /\/include\/c\+\+\/v?\d/,
};

const RUST_SYMBOL = /^_R|17h[\da-f]{16}E/;

function isRust({ scope, module, address }: Frame): boolean {
  return scope.die?.unit.language === 'rust' || RUST_SYMBOL.test(module?.symbolAt(address)?.linkageName ?? '');
}

const RUST: Runtime = {
  functions: /^(std::|(rust_panic|rust_begin_unwind)$)/,
  sources: /^\/rustc\/|\blibrary\/(alloc|core|std)\/src\//,
  // In C++ these names are anyone's to use.
  has: (frame) => /^(core|panic_abort|panic_unwind)::/.test(frame.name ?? '') && isRust(frame),
};

const GO: Runtime = { functions: /^runtime\./ };

const RUNTIMES = [C, CPP, RUST, GO];

/** Whether the frame is in a system header or a language's runtime, or in no code at all. */
export function isRuntimeFrame(frame: Frame): boolean {
  const { module } = frame;
  if (!module) return true;
  // The library's name comes first, since it costs no look-up in debug information.
  if (!module.isProgram && RUNTIMES.some(({ libraries }) => libraries?.test(module.name))) return true;
  const { kind, name = '', position } = frame;
  if (kind === 'signal') return true;
  return RUNTIMES.some(
    (runtime) => runtime.functions?.test(name) || runtime.sources?.test(position?.path ?? '') || runtime.has?.(frame),
  );
}

/** A tail call's frame is gone, so it has nothing to show or to blame. */
export const isOwnFrame = (frame: Frame) => !isRuntimeFrame(frame) && frame.kind !== 'tail-call';

/** How far down a stack the program's own code is looked for. */
export const FRAMES_EXAMINED = 40;
