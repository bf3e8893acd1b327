// The XSAVE area in its standard form (Intel SDM volume 1, 13.4), as Linux puts it in NT_X86_XSTATE.
import { Cursor } from '../../binary/cursor';
import { encodeInteger } from '../../binary/integers';
import { padding, type RegisterImage, sizeOfSlots, type Slot, slotsOf } from '../../registers/register-set';
import type { RegisterValues } from '../../registers/register-values';
import { names, numbered, shared } from '../../registers/tables';
import type { NoteSet, SavedNote, ThreadNotes } from '../core-layout';
import { impliedValues, impliedZeros, type KernelNote, linuxNote, noteSet } from '../linux/notes';
import { type Extensions, extensionsOf } from './float-registers';
import { FXSAVE_SIZE, fullTags, fxsaveSlots, writeAbridgedTags } from './fxsave';

const NT_X86_XSTATE = linuxNote('NT_X86_XSTATE', 0x202);
const NT_X86_XSAVE_LAYOUT = linuxNote('NT_X86_XSAVE_LAYOUT', 0x205);

const NT_GDB_TDESC = { owner: 'GDB', type: 0xff000000 };
/** `AT_HWCAP` is CPUID.1:EDX, and only Intel sets this bit. */
const SELF_SNOOP = 1n << 27n;

/** Linux stores XCR0, the components that the CPU has, in bytes that FXSAVE leaves to software. */
const XCR0_OFFSET = 464;
/** XSTATE_BV: the components that are not in their initial state. */
const IN_USE_OFFSET = FXSAVE_SIZE;
const HEADER_END = 576;

/** Each component's bit in XCR0 and XSTATE_BV. */
export const Component = { x87: 0, sse: 1, avx: 2, opmask: 5, zmmHigh: 6, zmm16: 7, pkru: 9 };

/** Where each extended component starts, by its bit. */
type Offsets = Readonly<Partial<Record<number, number>>>;

const INTEL: Offsets = { 2: 576, 5: 1088, 6: 1152, 7: 1664, 9: 2688 };
/** AMD leaves no room for MPX. */
const AMD: Offsets = { 2: 576, 5: 832, 6: 896, 7: 1408, 9: 2432 };
/** Without AVX-512, some AMD machines put PKRU straight after AVX. */
const PACKED: Offsets = { 2: 576, 9: 832 };
/** What all layouts agree on. */
const UP_TO_AVX: Offsets = { 2: 576 };

/** The same for 32-bit code, where the slots of the registers that it lacks are padding. */
function componentSlots(): Map<number, Slot[]> {
  return new Map([
    [Component.avx, slotsOf(numbered('ymm', 16, 0, 'h'), 16)],
    [Component.opmask, slotsOf(numbered('k', 8), 8)],
    [Component.zmmHigh, slotsOf(numbered('zmm', 16, 0, 'h'), 32)],
    [Component.zmm16, slotsOf(numbered('zmm', 16, 16), 64)],
    [Component.pkru, slotsOf(['pkru'], 8)],
  ]);
}

const has = (mask: number, component: number) => (mask & (1 << component)) !== 0;

/** The area of a CPU with these components. One that overlaps an earlier one is left out. */
const areaSet = shared((wordSize: number, components: number, offsets: Offsets): NoteSet => {
  const slots = [...fxsaveSlots(wordSize), padding(HEADER_END - FXSAVE_SIZE)];
  const placed = [...componentSlots()].map(([bit, own]) => ({ bit, own, offset: offsets[bit] ?? 0 }));
  for (const { bit, own, offset } of placed.sort((a, b) => a.offset - b.offset)) {
    const gap = offset - sizeOfSlots(slots);
    if (has(components, bit) && gap >= 0) slots.push(padding(gap), ...own);
  }
  return noteSet(NT_X86_XSTATE, 'little', slots, sizeOfSlots(slots));
});

/** The CPU does not write a component that is in its initial state, so its bytes in the area mean nothing. */
const initialState = shared((idle: number): RegisterImage[] => {
  const registers = new Map(
    [...componentSlots()].map(([bit, slots]) => [bit, slots.flatMap(({ register }) => register ?? [])]),
  );
  registers.set(Component.x87, [...numbered('st', 8), ...names('fstat fiseg fioff foseg fooff fop')]);
  registers.set(Component.sse, numbered('xmm', 16));
  const zeros = [...registers].flatMap(([bit, own]) => (has(idle, bit) ? own : []));
  return [
    { set: noteSet(NT_X86_XSTATE, 'little', impliedZeros(zeros)).set, bytes: new Uint8Array(0) },
    ...(has(idle, Component.x87) ? [impliedValues({ fctrl: 0x37f, ftag: 0xffff })] : []),
    ...(has(idle, Component.sse) && has(idle, Component.avx) ? [impliedValues({ mxcsr: 0x1f80 })] : []),
  ];
});

const declaredLayouts = new WeakMap<Uint8Array, Offsets>();

/** An array of `struct x86_xfeat_component`: type, size, offset, flags. */
function declaredOffsets(layout: Uint8Array): Offsets {
  const known = declaredLayouts.get(layout);
  if (known) return known;
  const cursor = new Cursor(layout, 'little', NT_X86_XSAVE_LAYOUT.name);
  const offsets: Record<number, number> = {};
  while (cursor.remaining >= 16) {
    const [bit, , offset] = [cursor.u32(), cursor.u32(), cursor.u32(), cursor.u32()];
    if (bit in INTEL) offsets[bit] = offset;
  }
  declaredLayouts.set(layout, offsets);
  return offsets;
}

/** Before Linux 6.12, and from `gcore`, only the area's size tells the layouts apart. */
export function offsetsBySize(size: number): Offsets | undefined {
  if (size >= 2688) return INTEL;
  if (size === 2432 || size === 2440) return AMD;
  return size === 840 ? PACKED : undefined;
}

/** GDB before version 14 takes every area for Intel's, so on an AMD CPU its `gcore` scrambles what follows AVX. */
function isScrambled(notes: ThreadNotes, offsets: Offsets): boolean {
  const isIntel = ((notes.capabilities ?? SELF_SNOOP) & SELF_SNOOP) !== 0n;
  return offsets === INTEL && !isIntel && notes.findShared(NT_GDB_TDESC) !== undefined;
}

function offsetsOf(notes: ThreadNotes, size: number, goesPastAvx: boolean): Offsets {
  const layout = notes.findShared(NT_X86_XSAVE_LAYOUT);
  if (layout) return declaredOffsets(layout);
  const offsets = offsetsBySize(size);
  if (offsets && !isScrambled(notes, offsets)) return offsets;
  const problem = offsets
    ? "has Intel's layout from gcore on what seems an AMD CPU, which GDB before 14 gets wrong"
    : `has ${size} bytes, which fits no known layout`;
  if (goesPastAvx) notes.warn(`${NT_X86_XSTATE.name} ${problem}, so it is read only up to AVX`);
  return UP_TO_AVX;
}

export interface FloatState {
  readonly extensions: Extensions;
  readonly images: RegisterImage[];
}

const legacySet = shared((note: KernelNote, wordSize: number) => noteSet(note, 'little', fxsaveSlots(wordSize)));

/** The components that have registers here are all in the low 16 bits. */
const maskAt = (area: Uint8Array, offset: number) => area[offset] | (area[offset + 1] << 8);

function withTags(areas: RegisterImage[]): RegisterImage[] {
  return areas.length > 0 ? areas.concat(fullTags(areas[areas.length - 1].bytes)) : areas;
}

/** Reads NT_X86_XSTATE over `legacyNote`, which holds the FXSAVE area alone. */
export function readFloatNotes(notes: ThreadNotes, legacyNote: KernelNote, wordSize: number): FloatState {
  const legacy = notes.images(legacySet(legacyNote, wordSize));
  const area = notes.find(NT_X86_XSTATE);
  if (!area || area.length < HEADER_END) {
    if (area) notes.warn(`${NT_X86_XSTATE.name} is too short for its header and is ignored`);
    return { extensions: extensionsOf(new Set()), images: withTags(legacy) };
  }
  const [components, inUse] = [maskAt(area, XCR0_OFFSET), maskAt(area, IN_USE_OFFSET)];
  const [avx512, pkru] = [has(components, Component.opmask), has(components, Component.pkru)];
  const offsets = offsetsOf(notes, area.length, avx512 || pkru);
  const placed = offsets === UP_TO_AVX ? components & ((2 << Component.avx) - 1) : components;
  const set = areaSet(wordSize, placed, offsets);
  return {
    extensions: { avx: avx512 || has(components, Component.avx), avx512, pkru },
    images: withTags(legacy.concat(notes.images(set))).concat(initialState(placed & ~inUse)),
  };
}

/** Uses Intel's layout, the only one that GDB knew before version 14. */
export function floatNotesToSave(registers: RegisterValues, legacyNote: KernelNote, wordSize: number): SavedNote[] {
  const legacy: SavedNote = {
    ...legacySet(legacyNote, wordSize),
    finish: (area) => writeAbridgedTags(area, registers),
  };
  const { avx, avx512, pkru } = extensionsOf({ has: (name) => registers.description.find(name) !== undefined });
  if (!avx) return [legacy];
  const bits = [Component.x87, Component.sse, Component.avx];
  if (avx512) bits.push(Component.opmask, Component.zmmHigh, Component.zmm16);
  if (pkru) bits.push(Component.pkru);
  const components = bits.reduce((mask, bit) => mask | (1 << bit), 0);
  const finish = (area: Uint8Array) => {
    writeAbridgedTags(area, registers);
    for (const offset of [XCR0_OFFSET, IN_USE_OFFSET]) area.set(encodeInteger(BigInt(components), 8, 'little'), offset);
  };
  return [legacy, { ...areaSet(wordSize, components, INTEL), finish }];
}
