// Finds the variables that registers hold.
import type { Element } from '../../../arch/instructions';
import { UserError } from '../../../base/errors';
import { printable } from '../../../base/text';
import { Unknown } from '../../../base/unknown';
import { DW_AT } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import { evaluateLocation } from '../../../dwarf/expression/evaluate';
import type { Register } from '../../../registers/register';
import type { Frame } from '../../../unwind/frame';
import type { Context } from '../../../values/context';
import { deeper, type Depth } from '../../../values/limits';
import { isCompilerMade, isDeclaredBelow, localsOf } from '../../../values/locals';
import { variableValue } from '../../../values/locations/variables';
import { registerStorage } from '../../../values/storage';
import { typeName } from '../../../values/types/spelling';
import type { Type } from '../../../values/types/type';
import type { Value } from '../../../values/value';

/** A variable, or the part of one that has a register to itself. */
export interface Resident {
  readonly name: string;
  readonly register: Register;
  /** In bytes. */
  readonly size: number;
  readonly element?: Element;
  readonly isVector: boolean;
  /** The variable lives elsewhere, and the register has the same bytes. */
  readonly isCopy: boolean;
}

type Part = Pick<Resident, 'name'> & { readonly type: Type };

/** x86's integer vectors are declared as `long long`s, whatever their lanes are. */
const ANY_INTEGER_LANES = /\b__m(64|\d+i(_u)?)\b/;

/** The one type of number that a type is made of. */
function elementOf(type: Type, depth?: Depth): Element | undefined {
  if (type.kind === 'float') return { size: type.size, kind: type.format === 'bfloat' ? 'bfloat' : 'float' };
  if (type.kind === 'integer') return { size: type.size, kind: type.signed ? 'signed' : 'unsigned' };
  if (type.kind === 'pointer') return { size: type.size };
  if (type.kind === 'complex') return elementOf(type.part);
  if (ANY_INTEGER_LANES.test(typeName(type))) return undefined;
  if (type.kind === 'array' && type.packed) return type.laneSize ? { size: type.laneSize } : undefined;
  if (type.kind === 'array') return elementOf(type.element, deeper(depth));
  const members = type.kind === 'struct' ? (type.layout?.().members ?? []) : [];
  const [first, ...others] = members.slice(0, 64).map((member) => elementOf(member.type, deeper(depth)));
  return others.every((other) => other?.size === first?.size && other?.kind === first?.kind) ? first : undefined;
}

/** The member or element that `size` bytes from `offset` are, or else the smallest that holds them. */
function partAt({ name, type }: Part, offset: number, size: number, depth?: Depth): Part {
  const within = (part: Part, start: number) =>
    offset >= start && offset + size <= start + part.type.size
      ? partAt(part, offset - start, size, deeper(depth))
      : undefined;
  if (type.size <= size) return { name, type };
  if (type.kind === 'array' && type.element.size > 0) {
    const index = Math.floor(offset / type.element.size);
    return within({ name: `${name}[${index}]`, type: type.element }, index * type.element.size) ?? { name, type };
  }
  const members = type.kind === 'struct' && !type.isUnion ? (type.layout?.().members ?? []) : [];
  for (const member of members) {
    const path = member.name ? `${name}.${member.name}` : name;
    const part = typeof member.offset === 'number' && within({ name: path, type: member.type }, member.offset);
    if (part) return part;
  }
  return { name, type };
}

const isVector = (type: Type) => type.kind === 'array' && type.vector !== undefined;

function inOwnRegisters(variable: Part, die: Die, { debuggee }: Context, frame: Frame): Resident[] {
  const expression = die.expression(DW_AT.location, frame.address);
  if (!expression) return [];
  // With no registers to compute from, every place but a register itself comes out as unknown.
  const { label, addressSize, referenceSize, bias } = expression.unit;
  const location = evaluateLocation(expression.bytes, {
    memory: debuggee.memory,
    label,
    addressSize,
    referenceSize,
    bias,
  });
  const pieces = location.kind === 'pieces' ? location.pieces : [{ place: location, bitSize: variable.type.size * 8 }];
  let end = 0;
  return pieces.flatMap(({ place, bitSize }) => {
    const [offset, size] = [end / 8, bitSize / 8];
    end += bitSize;
    const register = place.kind === 'register' && frame.registers.description.findByDwarfNumber(place.number);
    if (!register) return [];
    const { name, type } = partAt(variable, offset, size);
    const isWidened = debuggee.architecture.data.floatFormatIn?.(register) === 'double' && type.kind === 'float';
    const element = isWidened ? ({ size: 8, kind: 'float' } as const) : elementOf(type);
    return { name, register, size, element, isVector: isVector(type), isCopy: false };
  });
}

/** Unoptimised code keeps its vectors in memory, and computes on copies. Zeros would match by chance. */
function copiesOf(name: string, value: Value, { registers }: Frame, candidates: readonly Register[]): Resident[] {
  const { type, storage } = value;
  const isPredicate = type.kind === 'array' && type.packed === true;
  const fitting = candidates.filter(
    ({ type: { size }, role }) => size === type.size && (role === 'predicate') === isPredicate,
  );
  const bytes = fitting.length > 0 ? value.bytes() : new Uint8Array(0);
  if (!bytes.some(Boolean)) return [];
  return fitting
    .filter((register) => {
      const held = registerStorage(registers, register, storage.byteOrder).read(0, type.size);
      return !(held instanceof Unknown) && Buffer.compare(held, bytes) === 0;
    })
    .map((register) => ({ name, register, size: type.size, element: elementOf(type), isVector: true, isCopy: true }));
}

/** The frame, and those that it is inlined into, which share its registers. */
function* sharingRegisters(innermost: Frame): Generator<Frame> {
  for (let frame: Frame | undefined = innermost; frame; frame = frame.scope.isInlined ? frame.caller() : undefined)
    yield frame;
}

/** Those of the outermost function come first, since an inlined one is often an intrinsic. */
export function residentsOf(context: Context, innermost: Frame, wide: readonly Register[]): Resident[] {
  return [...sharingRegisters(innermost)].reverse().flatMap((frame) =>
    localsOf(frame)
      .filter((local) => !isCompilerMade(local))
      .flatMap(({ name: written, die }) => {
        try {
          const name = printable(written);
          const value = variableValue(die, { ...context, frame });
          const own = inOwnRegisters({ name, type: value.type }, die, context, frame);
          const mayBeCopied = own.length === 0 && isVector(value.type) && !isDeclaredBelow(die, frame);
          return mayBeCopied ? copiesOf(name, value, frame, wide) : own;
        } catch (error) {
          // Locals says what is wrong with this variable.
          if (error instanceof UserError) return [];
          throw error;
        }
      }),
  );
}
