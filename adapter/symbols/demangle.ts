import { loadLibrary } from '../base/bundled';
import { lazy } from '../base/lazy';
import type * as Cxx from './demanglers/cxx-demangler.library';
import type * as Rust from './demanglers/rust-demangler.library';

/** Far above the longest names in large C++ programs. */
const MAX_MANGLED_LENGTH = 1 << 16;
/** Rust's newer scheme, or its older one, which looks like C++ with a hash for the last name. */
const RUST_SYMBOL = /^_R[A-Z]|^_ZN.*17h[0-9a-f]{16}E/;

const cxx = lazy(() => loadLibrary<typeof Cxx>('cxx-demangler'));
const rust = lazy(() => loadLibrary<typeof Rust>('rust-demangler'));

function demanglerFor(name: string) {
  if (RUST_SYMBOL.test(name)) return rust();
  return name.startsWith('_Z') ? cxx() : undefined;
}

/** The C++ or Rust name that a symbol stands for. Any other name stays as it is. */
export function demangle(symbolName: string): string {
  const [name] = symbolName.split('@');
  if (name.length > MAX_MANGLED_LENGTH) return symbolName;
  const demangler = demanglerFor(name);
  return demangler ? demangler.demangle(name) + symbolName.slice(name.length) : symbolName;
}
