// Where the members of CPython's structures lie, by the names that its headers give them.
import { remembered } from '../../../base/lazy';
import type { Unit } from '../../../dwarf/unit';
import type { Module } from '../../../symbols/module';
import type { Debuggee } from '../../context';
import { typeOf } from '../../locations/variables';
import type { BitRange, Type } from '../../types/type';

export interface Field {
  readonly offset: number;
  readonly size: number;
  readonly bits?: BitRange;
}

export interface Layout {
  /** Of a path such as `PyLongObject.long_value.lv_tag`. A structure's name alone gives its size. */
  field(path: string): Field | undefined;
}

export const EVALUATOR = '_PyEval_EvalFrameDefault';

/** Where the evaluator's file does not define a structure, the file of this exported function does. */
const DEFINED_BESIDE: Partial<Record<string, string>> = {
  PyBaseExceptionObject: 'PyException_GetTraceback',
  PyByteArrayObject: 'PyByteArray_Resize',
  PyBytesObject: 'PyBytes_Repr',
  PyCellObject: 'PyCell_New',
  PyCFunctionObject: 'PyCFunction_GetFlags',
  PyCompactUnicodeObject: 'PyUnicode_New',
  PyComplexObject: 'PyComplex_FromDoubles',
  PyDictKeysObject: 'PyDict_New',
  PyDictObject: 'PyDict_New',
  PyDictValues: 'PyDict_New',
  PyFloatObject: 'PyFloat_FromString',
  PyHeapTypeObject: 'PyType_Ready',
  PyListObject: 'PyList_New',
  PyLongObject: 'PyLong_FromString',
  PyMethodObject: 'PyMethod_New',
  PySetObject: 'PySet_Add',
  PyUnicodeObject: 'PyUnicode_New',
};

function memberAt(type: Type, [name, ...rest]: readonly string[]): Field | undefined {
  const info = type.kind === 'struct' ? type.info : undefined;
  if (!info) return undefined;
  for (const member of [...info.membersNamed(name), ...info.membersNamed('')]) {
    if (typeof member.offset !== 'number') continue;
    let inner: Field | undefined;
    if (member.name === '') inner = memberAt(member.type, [name, ...rest]);
    else if (rest.length > 0) inner = memberAt(member.type, rest);
    else inner = { offset: 0, size: innermost(member.type).size, bits: member.bits };
    if (inner) return { ...inner, offset: member.offset + inner.offset };
  }
  return undefined;
}

const innermost = (type: Type) => (type.kind === 'array' ? type.element : type);

/** Looks only in the units of known functions, so that it never starts the name index. */
export function layoutFromDebugInfo(module: Module, debuggee: Debuggee): Layout {
  const units = new Map<string, Unit | undefined>();
  const unitOf = (name: string) =>
    remembered(units, name, () => {
      const symbol = module.symbols.named(name).at(0);
      return symbol && module.scopesAt(symbol.address).at(-1)?.declaration.unit;
    });
  const definition = (name: string) => {
    for (const neighbour of [EVALUATOR, DEFINED_BESIDE[name]]) {
      const unit = neighbour === undefined ? undefined : unitOf(neighbour);
      for (const die of unit ? debuggee.modules.names.findInUnit('type', name, unit) : []) {
        const type = typeOf(die, { debuggee });
        if (type.kind === 'struct' && type.layout) return type;
      }
    }
    return undefined;
  };
  const structures = new Map<string, Type | undefined>();
  const fields = new Map<string, Field | undefined>();
  const find = (path: string) => {
    const [name, ...members] = path.split('.');
    const type = remembered(structures, name, () => definition(name));
    if (!type) return undefined;
    return members.length > 0 ? memberAt(type, members) : { offset: 0, size: type.size };
  };
  return { field: (path) => remembered(fields, path, () => module.unlessDamaged(() => find(path))) };
}
