// The list of formatters. A new library is one line here, and is loaded when a type first passes its test.
import type { Type } from '../types/type';
import { kindOfType } from './go/entries';
import type { FormatterFinder } from './reader';

export interface Library {
  /** A cheap test that loads nothing. */
  readonly mayKnow: (type: Type) => boolean;
  /** Called anew for each session, so its formatters may keep what they learn of the target. */
  readonly load: () => FormatterFinder;
}

const isRust = (type: Type) => type.kind === 'struct' && type.info?.isRust === true;

const isGo = (type: Type) => kindOfType(type) !== undefined;

const isNamed = (pattern: RegExp) => (type: Type) =>
  type.kind === 'struct' && !isRust(type) && pattern.test(type.info?.name() ?? '');

const PYTHON_OBJECT =
  /^(_object|_typeobject|_longobject|Py(Tuple|List|Dict|Set|Unicode|Bytes|ByteArray|Float|Code|Function)Object)$/;

/** Most of CPython's structures have no tag, and go by a typedef. */
const isPythonObject = (type: Type) =>
  type.kind === 'struct' && type.info !== undefined && PYTHON_OBJECT.test(type.info.name() || (type.label?.() ?? ''));

export const LIBRARIES: readonly Library[] = [
  {
    mayKnow: isNamed(/^(std|__gnu_cxx|__gnu_debug)::/),
    load: () => (require('./cpp') as typeof import('./cpp')).cppLibrary(),
  },
  { mayKnow: isNamed(/^Eigen::/), load: () => (require('./eigen') as typeof import('./eigen')).eigenLibrary() },
  { mayKnow: isRust, load: () => (require('./rust') as typeof import('./rust')).rustLibrary() },
  { mayKnow: isGo, load: () => (require('./go') as typeof import('./go')).goLibrary() },
  {
    mayKnow: isPythonObject,
    load: () => (require('./python/values') as typeof import('./python/values')).pythonLibrary(),
  },
];
