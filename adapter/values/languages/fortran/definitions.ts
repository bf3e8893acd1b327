// What `whatis` and `ptype` print, as Fortran declares it.
import type { Context } from '../../context';
import { findType } from '../../names/types';
import { findValue } from '../../names/values';
import { layoutOf } from '../../types/completion';
import { typeName } from '../../types/spelling';
import type { FunctionType, Type } from '../../types/type';
import { elementTypeOf } from './arrays';
import { parentOf } from './designators';
import { evaluateFortran } from './expressions';

/** Moves the shape after the name: `real(kind=8), allocatable :: weights(:)`. */
function declaration(type: Type, name: string): string {
  const [, base, shape = ''] = /^(.*?)(?: (\([^()=]*\)))?$/s.exec(typeName(type)) ?? [];
  return `${base} :: ${name}${shape}`;
}

function procedureText({ result, parameters }: FunctionType): string {
  return `${result.kind === 'void' ? 'subroutine' : `${typeName(result)} function`} (${parameters.map(typeName).join('; ')})`;
}

function definitionOf(derived: Type, name: string, withOffsets: boolean): string[] {
  const parent = parentOf(derived);
  const lines = layoutOf(derived, 'everywhere').members.flatMap((member) => {
    const offset = withOffsets && typeof member.offset === 'number' ? `  ! offset ${member.offset}` : '';
    return member === parent ? [] : `    ${declaration(member.type, member.name)}${offset}`;
  });
  const size = withOffsets ? `  ! ${derived.size} bytes` : '';
  return [parent ? `type, extends(${parent.name}) :: ${name}` : `type ${name}`, ...lines, `end type ${name}${size}`];
}

async function typeIn(text: string, context: Context): Promise<Type | undefined> {
  const [, declared, bare] = /^\s*(?:(?:type|class)\s*\(\s*([\w:]+)\s*\)|([a-z][\w:]*))\s*$/i.exec(text) ?? [];
  const name = bare && findValue(bare, context) ? undefined : (declared ?? bare);
  const named = name ? (findType(name.toLowerCase(), context) ?? findType(name, context)) : undefined;
  return named ?? (await evaluateFortran(text, { ...context, readOnly: true, callFunction: undefined }))?.value.type;
}

export async function describeType(
  text: string,
  context: Context,
  detail: 'name' | 'definition' | 'offsets',
): Promise<string[] | undefined> {
  const type = await typeIn(text, context);
  if (!type || type.guessed) return undefined;
  if (type.kind === 'function') return [procedureText(type)];
  const derived = elementTypeOf(type.kind === 'pointer' ? type.target : type);
  if (derived.kind !== 'struct' || detail === 'name') return [typeName(type)];
  const name = /^type\((.*)\)$/.exec(typeName(derived))?.[1];
  if (name === undefined) return undefined;
  const definition = definitionOf(derived, name, detail === 'offsets');
  return type.kind === 'struct' ? definition : [typeName(type), ...definition];
}
