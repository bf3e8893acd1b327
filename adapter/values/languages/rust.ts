import type { Frame } from '../../unwind/frame';
import type { Language } from './language';

const RUST_SYMBOL = /^_R|17h[\da-f]{16}E/;

function isRust({ scope, module, address }: Frame): boolean {
  return scope.die?.unit.language === 'rust' || RUST_SYMBOL.test(module?.symbolAt(address)?.linkageName ?? '');
}

export const RUST: Language = {
  name: 'Rust',
  wrote: ({ language }) => language === 'rust',
  runtime: {
    functions: /^(std::|(rust_panic|rust_begin_unwind)$)/,
    sources: /^\/rustc\/|\blibrary\/(alloc|core|std)\/src\//,
    // In C++ these names are anyone's to use.
    has: (frame) => /^(core|panic_abort|panic_unwind)::/.test(frame.name ?? '') && isRust(frame),
  },
  rules: () => ({ hasBool: true }),
};
