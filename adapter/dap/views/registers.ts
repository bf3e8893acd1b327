// Answers `corescope/registers`.
import { printable } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { Disassembler } from '../../disassembly/disassembler';
import type { Register } from '../../registers/register';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { faultingAccess } from '../../report/expression/faulting-access';
import type { Signal, Target } from '../../targets/target';
import type { Frame } from '../../unwind/frame';
import { summarise } from '../../values/display/summary';
import { registerValue } from '../../values/registers';
import type { CurrentInstruction, HeldVariable, LaneReading, RegisterSnapshot, ScalarRegister } from '../messages';
import { NearbyCode } from './lanes/nearby-code';
import { overlapping } from './lanes/register-overlap';
import { type Resident, residentsOf } from './lanes/register-variables';
import { isWide, wideRegister } from './wide-registers';

function instructionAt(disassembler: Disassembler, { pc, registers }: Frame): CurrentInstruction | undefined {
  const instruction = disassembler.at(pc);
  if (instruction.kind !== 'code') return undefined;
  const { description } = registers;
  const { registers: named, elementSize, elementKind, predicate } = disassembler.vectorUse(instruction, description);
  const names = [...named, ...named.flatMap((name) => overlapping(description, name)).map(({ name }) => name)];
  return { text: printable(instruction.text), registers: [...new Set(names)], elementSize, elementKind, predicate };
}

function placeOf({ position, name }: Frame): string | undefined {
  const place = position?.line ? `${position.path.replace(/.*[/\\]/s, '')}:${position.line}` : name;
  return place && printable(place);
}

function heldVariables(residents: readonly Resident[], register: Register): HeldVariable[] | undefined {
  // A wider register has more than a copy in it.
  const named = residents.filter(({ isCopy, size }) => !isCopy || size === register.type.size);
  // The parameters of an inlined intrinsic have reserved names, and only repeat the user's own.
  const users = named.filter(({ name }) => !name.startsWith('__'));
  const byName = new Map(
    (users.length > 0 ? users : named).map(({ name, isCopy }) => [name, { name, isCopy: isCopy || undefined }]),
  );
  return byName.size > 0 ? [...byName.values()] : undefined;
}

/** A variable that lives in the register knows best, and of those the one that fills most of it. */
function variableReading(residents: readonly Resident[]): LaneReading | undefined {
  const [{ name, element } = {}] = residents
    .filter((resident) => resident.element)
    .sort((a, b) => Number(a.isCopy) - Number(b.isCopy) || b.size - a.size);
  return element && name ? { ...element, from: 'variable', evidence: name } : undefined;
}

/** As the Variables view shows it: the number, then whatever explains it. */
function scalarRegister(target: Target, values: RegisterValues, register: Register): ScalarRegister {
  const bytes = values.read(register);
  if (bytes instanceof Unknown) return { name: register.name, detail: bytes.toString() };
  const [value, ...words] = summarise(registerValue(target, values, register), {}).split(' ');
  return { name: register.name, value, detail: printable(words.join(' ').replace(/^[([](.*)[)\]]$/, '$1')) };
}

/** `signal` is what stopped this thread. */
export async function registerSnapshot(
  target: Target,
  threadId: number,
  frame: Frame,
  writable: boolean,
  signal?: Signal,
): Promise<RegisterSnapshot> {
  const values = frame.registers;
  const { description } = values;
  const { registers, options } = description;
  // The CPU's own vector bank comes first, and so is the one that the view starts with.
  const wide = registers.filter(isWide).sort((a, b) => Number(!a.role) - Number(!b.role));
  const vector = wide.find(({ role }) => role === 'vector');
  const modes = options.streamingFlag ? readInteger(frame.threadRegisters, options.streamingFlag) : Unknown.unavailable;
  const disassembler = await Disassembler.load(target);
  const code = wide.length > 0 ? NearbyCode.at(disassembler, frame) : undefined;
  const residents = residentsOf({ debuggee: target, frame, threadId }, frame, wide);
  const residentsIn = (register: Register) =>
    residents.filter((resident) => overlapping(description, resident.register.name).includes(register));
  const variablesIn = (register: Register) => heldVariables(residentsIn(register), register);
  // The integer that a mask holds says nothing of its lanes.
  const readingOf = (register: Register) =>
    (register.role === 'mask' ? undefined : variableReading(residentsIn(register))) ?? code?.readingOf(register.name);
  const lane = signal && frame.isInnermost ? faultingAccess(target, frame, disassembler, signal)?.lane : undefined;
  const faultingLaneOf = (register: Register) => {
    const use = [lane, lane?.indexes].find(
      (each) => each && overlapping(description, each.register).includes(register),
    );
    return lane && use && { offset: lane.index * use.laneSize, size: use.laneSize };
  };
  return {
    threadId,
    innermost: frame.isInnermost,
    writable,
    laneOrder: options.laneOrder ?? 'little',
    vectorLength: vector && vector.type.size * 8,
    streaming: modes instanceof Unknown ? undefined : (modes & 1n) === 1n,
    instruction: instructionAt(disassembler, frame),
    place: placeOf(frame),
    bank: code?.nearestVector?.name.replace(/\d+$/, ''),
    usesVectors: code?.computesOnLanes === true || residents.some(({ isVector }) => isVector),
    wide: wide.map((register) => ({
      ...wideRegister(values, register),
      variables: variablesIn(register),
      reading: readingOf(register),
      faultingLane: faultingLaneOf(register),
    })),
    scalars: registers
      .filter((register) => register.group && !isWide(register))
      .map((register) => ({ ...scalarRegister(target, values, register), variables: variablesIn(register) })),
  };
}
