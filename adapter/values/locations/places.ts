// From where DWARF says that an object is, to its bytes (DWARF 5, 2.6.1).
import { Unknown } from '../../base/unknown';
import { decodeUnsigned, encodeInteger } from '../../binary/integers';
import type { Location, Piece, SimpleLocation } from '../../dwarf/expression/location';
import type { Register } from '../../registers/register';
import type { RegisterValues } from '../../registers/register-values';
import type { Frame } from '../../unwind/frame';
import type { Context } from '../context';
import { decodeFloat, encodeFloat, type RealFormat } from '../../binary/floats';
import { deeper, type Depth } from '../limits';
import { constantStorage, memoryStorage, registerStorage, type Storage, unknownStorage } from '../storage';
import type { Type } from '../types/type';
import type { Value } from '../value';
import { piecewiseStorage } from './pieces';

/** No register or computed value is larger, so a larger piece of one is damage. */
const MAX_PIECE_SIZE = 1 << 16;

export interface Placement {
  readonly context: Context;
  /** Whether the location was worked out from the frame. */
  readonly inFrame: boolean;
  /** The variable that an implicit pointer names. */
  pointee(entry: number): Value;
}

/**
 * The registers that a frame's debug information refers to. GCC's variable tracking ends a location inside any call that
 * overwrites it, so one that lasts is good even in a scratch register (`-fipa-ra`). Clang's run on to the call's end.
 */
function registersOf(frame: Frame): RegisterValues {
  const producer = frame.subprogram?.unit.producer ?? '';
  const isTracked = /^GNU .* -O([1-3sgz]|fast)?( |$)/.test(producer) && !/ -(O0|fno-var-tracking)( |$)/.test(producer);
  return isTracked ? frame.registersIfUntouched : frame.registers;
}

/** The register with a DWARF number, widened to hold `size` bytes if the CPU has a wider form of it. */
function dwarfRegister({ frame, debuggee }: Context, number: number, size: number): Register | undefined {
  const description = frame?.registers.description;
  const register = description?.findByDwarfNumber(number);
  if (!register || register.type.size >= size) return register;
  const wider = debuggee.architecture.data.widerNames?.(register).map((name) => description?.find(name));
  return wider?.find((candidate) => candidate && candidate.type.size >= size) ?? register;
}

/** The format of the float that these bytes of an object are, if they are one. */
function floatAt(type: Type, offset: number, size: number, depth?: Depth): RealFormat | undefined {
  // An x87 number's piece may leave out its padding.
  if (type.kind === 'float')
    return offset === 0 && (type.size === size || type.format === 'x87') ? type.format : undefined;
  let element: Type | undefined;
  if (type.kind === 'array') element = type.element;
  else if (type.kind === 'complex') element = type.part;
  if (element) return element.size > 0 ? floatAt(element, offset % element.size, size, deeper(depth)) : undefined;
  for (const member of (type.kind === 'struct' && !type.isUnion && type.layout?.().members) || []) {
    const within = typeof member.offset === 'number' ? offset - member.offset : -1;
    const format =
      within >= 0 && within < member.type.size ? floatAt(member.type, within, size, deeper(depth)) : undefined;
    if (format) return format;
  }
  return undefined;
}

export function storageAt(location: Location, type: Type, placement: Placement): Storage {
  if (location.kind !== 'pieces') return placeStorage(location, type.size, placement, floatAt(type, 0, type.size));
  const { pieces } = location;
  const unknowns = pieces.flatMap(({ place }) => (place.kind === 'unknown' ? place.why : []));
  if (unknowns.length === pieces.length) return unknownStorage(unknowns[0]);
  let end = 0;
  const stored = pieces.map((piece) => {
    const start = end;
    end += piece.bitSize;
    return {
      start,
      size: piece.bitSize,
      ...pieceStorage(piece, placement, floatAt(type, start / 8, piece.bitSize / 8)),
    };
  });
  return piecewiseStorage(stored, placement.context.debuggee.memory.byteOrder);
}

function pieceStorage(
  { place, bitSize, bitOffset }: Piece,
  placement: Placement,
  float?: RealFormat,
): { storage: Storage; from: number } {
  const size = Math.ceil((bitOffset + bitSize) / 8);
  // In a register or a number the offset is from the least significant bit, which a big-endian target puts last.
  const fromEnd =
    (place.kind === 'register' || place.kind === 'value') && placement.context.debuggee.memory.byteOrder === 'big';
  return {
    storage: placeStorage(place, size, placement, float),
    from: fromEnd ? size * 8 - bitOffset - bitSize : bitOffset,
  };
}

function placeStorage(place: SimpleLocation, size: number, placement: Placement, float?: RealFormat): Storage {
  const { memory } = placement.context.debuggee;
  switch (place.kind) {
    case 'memory':
      return { ...memoryStorage(memory, place.address), inFrame: placement.inFrame };
    case 'register':
      return inRegister(place.number, size, placement.context, float);
    case 'value': {
      // Nothing says what the rest of an object that is wider than the number holds.
      const known = encodeInteger(place.value, Math.min(size, place.size, MAX_PIECE_SIZE), memory.byteOrder);
      return size > place.size && memory.byteOrder === 'big'
        ? unknownStorage(Unknown.optimizedOut)
        : constantStorage(known, memory.byteOrder);
    }
    case 'bytes': {
      // The padding of an x87 number may be left out.
      const bytes = float === 'x87' ? Buffer.concat([place.bytes], size) : place.bytes;
      return constantStorage(bytes, memory.byteOrder);
    }
    case 'implicitPointer': {
      // In a split unit GCC leaves the reference at 0.
      if (place.entry === 0) return unknownStorage(Unknown.optimizedOut);
      const referentOf = (_: number, type: Type) => placement.pointee(place.entry).part(type, place.offset);
      return { ...unknownStorage(Unknown.optimizedOut), referentOf };
    }
    case 'unknown':
      return unknownStorage(place.why);
  }
}

function inRegister(number: number, size: number, context: Context, float: RealFormat | undefined): Storage {
  const { frame, debuggee } = context;
  const register = dwarfRegister(context, number, size);
  if (!frame || !register) return unknownStorage(Unknown.unavailable);
  const { data, byteOrder } = debuggee.architecture;
  const heldAs = data.floatFormatIn?.(register);
  if (heldAs && float)
    return converting(
      registerStorage(registersOf(frame), register, byteOrder),
      register.type.size,
      heldAs,
      float,
      size,
    );
  const low = data.isLeftAligned?.(register) ? Math.max(0, register.type.size - size) : 0;
  return registerStorage(registersOf(frame), register, byteOrder, size, low);
}

/** A register as an operand of a DWARF expression. One that holds only floats is taken to hold the float of this size. */
export function registerOperand(number: number, size: number, context: Context): bigint | Unknown {
  const register = dwarfRegister(context, number, size);
  const heldAs = register && context.debuggee.architecture.data.floatFormatIn?.(register);
  const length = heldAs ? size : Math.min(size, register?.type.size ?? size);
  const formatBySize = ({ 4: 'single', 8: 'double' } as const)[size];
  const storage = inRegister(number, length, context, formatBySize ?? heldAs);
  const bytes = storage.read(0, length);
  return bytes instanceof Unknown ? bytes : decodeUnsigned(bytes, storage.byteOrder);
}

/** A float of `size` bytes in a register that keeps it in another format. */
function converting(
  register: Storage,
  registerSize: number,
  heldAs: RealFormat,
  format: RealFormat,
  size: number,
): Storage {
  const { byteOrder } = register;
  const recode = (bytes: Uint8Array, from: RealFormat, to: RealFormat, length: number) =>
    encodeInteger(encodeFloat(decodeFloat(decodeUnsigned(bytes, byteOrder), from), to), length, byteOrder);
  return {
    byteOrder,
    read(offset, length) {
      const bytes = register.read(0, registerSize);
      return bytes instanceof Unknown
        ? bytes
        : constantStorage(recode(bytes, heldAs, format, size), byteOrder).read(offset, length);
    },
    write: (_, bytes) => register.write?.(0, recode(bytes, format, heldAs, registerSize)),
  };
}
