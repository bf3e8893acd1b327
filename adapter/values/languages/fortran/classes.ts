// gfortran's polymorphic objects: a container of `_data`, and of `_vptr`, which leads to the dynamic type's `__vtab_`.
import { UnknownError } from '../../../base/unknown';
import { DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Context } from '../../context';
import { Corrupt } from '../../formatters/contents';
import { typeOf, variableAddress } from '../../locations/variables';
import { integerType, type StructType, type Type } from '../../types/type';
import { Value } from '../../value';
import { NOT_ALLOCATED, NOT_ASSOCIATED, NOT_PRESENT, resolver } from './absence';
import { declaredAs } from './arrays';
import { rangesOf, resolveArray } from './descriptors';
import { complexOf, integerKind, logicalKind, realKind, stringOf } from './scalars';

const componentOf = (type: Die | undefined, name: string) => type?.children().find((child) => child.name === name);

export function isClassContainer(die: Die): boolean {
  return Boolean(die.name?.startsWith('__class_') && componentOf(die, '_data') && componentOf(die, '_vptr'));
}

function intrinsicNamed(table: string, length: () => number, { debuggee }: Context): Type | undefined {
  const [, name, digits] = /^__vtab_([A-Z]+)_(\d\d?)_$/.exec(table) ?? [];
  const kind = Number(digits);
  switch (name) {
    case 'INTEGER':
      return integerKind(kind);
    case 'LOGICAL':
      return logicalKind(kind);
    case 'REAL':
      return realKind(kind, debuggee.architecture);
    case 'COMPLEX':
      return complexOf(realKind(kind, debuggee.architecture));
    case 'CHARACTER':
      return stringOf(length(), kind);
    default:
      return undefined;
  }
}

/** A table has a pointer to its type's default value. That of a type in a procedure is among the procedure's variables. */
function derivedTypeOf(table: string, address: bigint, near: Die, context: Context): Type | undefined {
  const inProcedures = function* () {
    for (const entry of near.unit.topLevelEntries()) {
      const procedures = entry.tag === DW_TAG.module ? entry.children() : [entry];
      yield* procedures.flatMap((each) => (each.tag === DW_TAG.subprogram ? (componentOf(each, table) ?? []) : []));
    }
  };
  for (const candidates of [inProcedures(), context.debuggee.modules.names.find('variable', table, near)]) {
    for (const die of candidates) {
      const type = componentOf(die.type, '_def_init')?.type?.type;
      if (type && variableAddress(die, context) === address) return typeOf(type, context);
    }
  }
  return undefined;
}

function dynamicTypeOf(die: Die, word: (name: string) => bigint, context: Context): Type | undefined {
  const address = word('_vptr');
  const symbol = context.debuggee.modules.symbolAt(address);
  const table = symbol?.address === address ? /__vtab_\w+/.exec(symbol.linkageName)?.[0] : undefined;
  if (!table) return undefined;
  const length = () => {
    if (word('_len') >> 48n) throw new Corrupt(`its length is ${word('_len')}`);
    return Number(word('_len'));
  };
  return intrinsicNamed(table, length, context) ?? derivedTypeOf(table, address, die, context);
}

export function classType(die: Die, container: StructType): Type {
  const data = componentOf(die, '_data')?.type;
  const isArray = data?.tag === DW_TAG.array_type;
  const declared = data?.type?.tag === DW_TAG.structure_type ? data.type : undefined;
  // The container's name ends in a letter for the attribute.
  const attribute = ({ a: 'allocatable', p: 'pointer' } as const)[
    /[_\d]([ap])$/.exec(die.name ?? '')?.[1] as 'a' | 'p'
  ];
  const absence = { allocatable: NOT_ALLOCATED, pointer: NOT_ASSOCIATED }[attribute] ?? NOT_PRESENT;

  const resolve = resolver((described, context) => {
    const { debuggee } = context;
    const wordType = integerType('', debuggee.memory.wordSize, false);
    const partAt = (name: string) => {
      const offset = container.layout?.().members.find((member) => member.name === name)?.offset;
      if (typeof offset !== 'number') throw new Corrupt(`it has no ${name}`);
      return described.part(wordType, offset);
    };
    const word = (name: string) => partAt(name).unsigned();
    if (word('_data') === 0n) throw new UnknownError(absence);
    const dynamic = dynamicTypeOf(die, word, context);
    const type: Type =
      dynamic ?? (declared ? typeOf(declared, context) : { kind: 'opaque', size: 0, label: () => 'class(*)' });
    const object = isArray
      ? resolveArray(data, partAt('_data'), context, type)
      : Value.at(debuggee, { ...type, attribute }, word('_data'));
    return object.doubted(dynamic ? undefined : 'dynamic type not known');
  });
  const label = () =>
    declaredAs(`class(${declared?.name ?? '*'})`, attribute, isArray ? rangesOf(data).map(() => ':') : []);
  return { kind: 'opaque', size: container.size, attribute, label, resolve };
}
