import type { Module } from '../symbols/module';
import type { Runtime } from './runtime';

/** A program that has CPython linked in under another name, as uWSGI may, exports it for extension modules. */
function mayBeCPython({ name, isProgram, symbols }: Module): boolean {
  if (/^(lib)?python[\d.]*[a-z]?($|\.so)/.test(name)) return true;
  return isProgram && (symbols.dynamicTable()?.named('_PyEval_EvalFrameDefault').length ?? 0) > 0;
}

export const CPYTHON: Runtime = {
  keeps: "Python's frames",
  isIn: ({ modules }) => modules.all.some(mayBeCPython),
  open: (target) => new (require('./cpython/reader') as typeof import('./cpython/reader')).CPythonReader(target),
};
