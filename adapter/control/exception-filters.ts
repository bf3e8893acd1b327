// The events of a language's runtime that the user can stop at. A target adds its own in `LiveTarget.exceptionFilters`.
import type { Module } from '../symbols/module';
import type { ExceptionFilter, LiveTarget } from '../targets/live-target';
import type * as CppEvents from './cpp-events';

const cppEvents = () => require('./cpp-events') as typeof CppEvents;

const addressesOf = ({ symbols }: Module, names: readonly string[]): bigint[] =>
  names.flatMap((name) => symbols.named(name)).map(({ address }) => address);

/** Itanium C++ ABI, 2.4.3 and 2.5.4; and `std::rethrow_exception` in libstdc++ and libc++. */
const THROWS = [
  '__cxa_throw',
  '__cxa_rethrow',
  '_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE',
  '__cxa_rethrow_primary_exception',
];

const TYPE_NAMES = 'Types to stop for, such as: std::out_of_range, MyError';

/** Newer compilers put these in the crate `__rustc`, whose mangled name has a hash. */
const RUST_PANIC = /^(_R\w+___rustc10)?rust_panic$/;
const RUST_PANIC_HANDLER = /^(_R\w+___rustc17)?rust_begin_unwind$/;
/** Finding them reads every name of a module. More names may come with its debug information. */
const panicEntries = new WeakMap<Module, { readonly hasDebugInfo: boolean; readonly addresses: bigint[] }>();

/** `std` calls `rust_panic` for debuggers, once it has printed the message. Without `std` there is only the handler. */
function panicsIn(module: Module): bigint[] {
  const { symbols, hasDebugInfo } = module;
  const known = panicEntries.get(module);
  if (known?.hasDebugInfo === hasDebugInfo) return known.addresses;
  const found = symbols.matching((name) => RUST_PANIC.test(name) || RUST_PANIC_HANDLER.test(name));
  const ofStd = found.filter(({ linkageName }) => RUST_PANIC.test(linkageName));
  const addresses = (ofStd.length > 0 ? ofStd : found).map(({ address }) => address);
  panicEntries.set(module, { hasDebugInfo, addresses });
  return addresses;
}

export const LANGUAGE_FILTERS: readonly ExceptionFilter[] = [
  {
    id: 'cpp_throw',
    label: 'C++: on throw',
    conditionHint: TYPE_NAMES,
    addresses: ({ modules }) => modules.all.flatMap((module) => addressesOf(module, THROWS)),
    describe: (target, registers) => cppEvents().describeThrow(target, registers),
  },
  {
    id: 'cpp_catch',
    label: 'C++: on catch',
    conditionHint: TYPE_NAMES,
    addresses: ({ modules }) => modules.all.flatMap((module) => addressesOf(module, ['__cxa_begin_catch'])),
    describe: (target, registers) => cppEvents().describeCatch(target, registers),
  },
  {
    id: 'rust_panic',
    label: 'Rust: on panic',
    isDefault: true,
    addresses: ({ modules }) => modules.all.flatMap(panicsIn),
    describe: () => ({ name: 'panic', description: 'The program panicked' }),
  },
];

/** The group of breakpoints that holds the chosen filters. */
export const FILTER_GROUP = 'exceptions';

export function exceptionFiltersOf(target: LiveTarget): ExceptionFilter[] {
  return [...LANGUAGE_FILTERS, ...(target.exceptionFilters ?? [])];
}
