// The value that made an instruction fault, and the expression that the source has for it.
import { register, type Term } from '../../arch/data-flow';
import { attempt } from '../../base/unknown';
import type { Item } from '../../disassembly/decoding';
import { type FaultingAccess, termValue } from './faulting-access';
import type { Addressed, Named, Naming } from './naming';
import { type Index, totalOf } from './offsets';
import { type Tools, Trace } from './trace';
import { type Node, unextended, widened } from './value-graph';

/** How many frames of the C library and the compiler's may lie between a division and its signal. */
const MAX_DIVISION_FRAMES = 8;
/** A larger constant in an address is the base, and no member's offset. */
const MAX_MEMBER_OFFSET = 0x10000n;

/** An expression in one frame. */
export interface Located {
  readonly named: Named;
  readonly level: number;
}

export interface Culprit extends Located {
  readonly value?: bigint;
  readonly instruction: Item;
  /** It was an argument of the function that faulted. */
  readonly isArgument?: boolean;
  /** What was to be read or written. */
  readonly accessed?: string;
  readonly indexes?: readonly Index[];
  /** The other variables that hold the same value. */
  readonly copies: readonly string[];
  /** Where a variable got the value from. */
  readonly origin?: Located & { readonly isArgument?: boolean };
}

const isNear = (a: bigint, b: bigint) => a - b < MAX_MEMBER_OFFSET && b - a < MAX_MEMBER_OFFSET;

/** The names of a value that is known to be `value`. */
function namesWith(naming: Naming, node: Node, value: bigint, needsCheck: boolean): Named[] {
  return naming.namesOf(node).filter((named) => isBorneOut(named, value, needsCheck));
}

function isBorneOut({ value, type, isChecked }: Named, expected: bigint | undefined, needsCheck: boolean): boolean {
  if (needsCheck && !isChecked) return false;
  return value === undefined || expected === undefined || widened(value - expected, type.size, false) === 0n;
}

/** What the caller passed in a register. A tail call may lie between the two, so the dump has to bear it out. */
function argumentOf(tools: Tools, callee: Trace, node: Node, value: bigint): Culprit | undefined {
  const entered = unextended(node);
  if (entered.kind !== 'entry' || !tools.flow.scratch.includes(entered.register)) return undefined;
  const caller = Trace.at(tools, callee.callerLevel, true);
  if (!caller?.step.transfer) return undefined;
  return culpritOf(tools, caller, register(entered.register), value, true, false);
}

function originOf(tools: Tools, trace: Trace, node: Node, value: bigint): Culprit['origin'] {
  const plain = unextended(node);
  const stored = (plain.kind === 'load' && trace.known.storedBefore(plain)) || node;
  for (const { level, naming } of trace.namings()) {
    const named = naming
      .sourcesOf(stored)
      .find((each) => each.source !== 'variable' && isBorneOut(each, value, !trace.code.isExact));
    if (named) return { named, level };
  }
  const argument = argumentOf(tools, trace, stored, value);
  return argument && { named: argument.named, level: argument.level, isArgument: true };
}

function described(
  tools: Tools,
  trace: Trace,
  { named, level }: Located,
  node: Node,
  value: bigint | undefined,
  wantsOrigin = true,
): Culprit {
  const naming = trace.namings().find((each) => each.level === level)?.naming;
  const isCopy = (other: Named) =>
    other.source === 'variable' && other.address === undefined && other.text !== named.text;
  const copies = naming?.namesOf(node).filter(isCopy) ?? [];
  const hasOrigin = wantsOrigin && named.source === 'variable' && value !== undefined;
  return {
    named,
    level,
    value,
    instruction: trace.instruction,
    copies: [...new Set(copies.map(({ text }) => text))],
    origin: hasOrigin ? originOf(tools, trace, node, value) : undefined,
  };
}

function culpritOf(
  tools: Tools,
  trace: Trace,
  term: Term,
  value: bigint,
  needsCheck: boolean,
  wantsOrigin = true,
): Culprit | undefined {
  const node = trace.nodeOf(term);
  for (const { level, naming } of trace.namings()) {
    const named = namesWith(naming, node, value, needsCheck || !trace.code.isExact).at(0);
    if (named) return described(tools, trace, { named, level }, node, value, wantsOrigin);
  }
  return undefined;
}

function culpritOfReading(
  tools: Tools,
  trace: Trace,
  level: number,
  naming: Naming,
  reading: Addressed,
  address?: bigint,
): Culprit | undefined {
  const { indexes } = reading.offset;
  const size = indexes.length > 0 ? undefined : trace.step.accesses?.at(0)?.size;
  const accessed = naming.placeOf(reading, size)?.text;
  if ('variable' in reading) {
    const { name: text, value, address: start } = reading.variable;
    if (!accessed || indexes.length === 0) return undefined;
    const named: Named = { text, type: value.type, source: 'variable', address: start, isChecked: false, through: [] };
    return { named, level, instruction: trace.instruction, accessed, indexes, copies: [] };
  }
  const { pointer, node, offset } = reading;
  const total = totalOf(offset);
  const implied = address === undefined || total === undefined ? undefined : address - total;
  const value = pointer.value ?? implied;
  if (value === undefined || !isBorneOut(pointer, implied, !trace.code.isExact)) return undefined;
  return { ...described(tools, trace, { named: pointer, level }, node, value), accessed, indexes };
}

export function culpritOfAccess(tools: Tools, level: number, { position }: FaultingAccess): Culprit | undefined {
  const trace = Trace.at(tools, level, false);
  const term = trace?.step.accesses?.at(position)?.address;
  if (!trace || !term) return undefined;
  const node = trace.nodeOf(term);
  const address = trace.known.valueOf(node);
  for (const { level: each, naming } of trace.namings()) {
    for (const reading of naming.readingsOf(node)) {
      const culprit = culpritOfReading(tools, trace, each, naming, reading, address);
      if (culprit) return culprit;
    }
  }
  return castInteger(tools, trace, node) ?? badArgument(tools, trace, node, address);
}

function castInteger(tools: Tools, trace: Trace, address: Node): Culprit | undefined {
  const { constant, terms } = trace.graph.sumOf(address);
  const [[node, coefficient] = []] = terms;
  const value = node && trace.known.valueOf(node);
  if (!node || terms.size > 1 || coefficient !== 1n || !isNear(constant, 0n) || value === undefined) return undefined;
  for (const { level, naming } of trace.namings()) {
    const named = namesWith(naming, node, value, true).at(0);
    if (named) return described(tools, trace, { named, level }, node, value);
  }
  return undefined;
}

/** String functions round a pointer down, so as to read whole vectors. */
function unaligned(trace: Trace, node: Node): Node {
  if (node.kind !== 'operation' || node.operator !== 'and') return node;
  const mask = trace.graph.sumOf(node.right);
  return mask.terms.size === 0 && mask.constant < 0n && isNear(mask.constant, 0n) ? node.left : node;
}

/** For a function that has no debug information: the pointer that it was given, and that points near the fault. */
function badArgument(tools: Tools, trace: Trace, node: Node, address: bigint | undefined): Culprit | undefined {
  const culprits = [...trace.graph.sumOf(node).terms].flatMap(([term, coefficient]) => {
    const base = unaligned(trace, term);
    const value = trace.known.valueOf(base);
    if (coefficient !== 1n || value === undefined || address === undefined || !isNear(value, address)) return [];
    const argument = argumentOf(tools, trace, base, value);
    return argument?.named.type.kind === 'pointer' ? argument : [];
  });
  return culprits.length === 1 ? { ...culprits[0], instruction: trace.instruction, isArgument: true } : undefined;
}

/** The callee may have been sound and have jumped on, so only what the dump bears out is said. */
export function culpritOfJump(tools: Tools, level: number): Culprit | undefined {
  const { dump, frames } = tools.evidence;
  const { pc, registers } = frames[level];
  const trace = Trace.at(tools, level + 1, true);
  const target = trace?.step.transfer?.target;
  if (!trace || !target || target.kind === 'constant') return undefined;
  // A pointer to Thumb code has its low bit set.
  const values = dump.architecture.instructions.thumb ? [pc, pc | 1n] : [pc];
  // A branch drops the pointer's tag, which the register that it went through still has.
  const tagged = attempt(() => termValue(target, registers, dump.memory));
  if (tagged !== undefined && tagged !== pc && (tagged & (tools.flow.addressMask ?? -1n)) === pc) values.push(tagged);
  return values.map((value) => culpritOf(tools, trace, target, value, true)).find(Boolean);
}

export function culpritOfRefusedJump(tools: Tools, level: number, value: bigint): Culprit | undefined {
  const trace = Trace.at(tools, level, false);
  const target = trace?.step.transfer?.target;
  return trace && target && culpritOf(tools, trace, target, value, false);
}

export function culpritOfDivision(tools: Tools, level: number): Culprit | undefined {
  const { evidence, flow } = tools;
  const { frames, dump } = evidence;
  const trace = Trace.at(tools, level, false);
  const divisor = trace?.step.divisor;
  if (trace && divisor) {
    const value = attempt(() => termValue(divisor, frames[level].registers, dump.memory));
    if (value !== 0n) return undefined;
    // Clang divides 64-bit numbers by their low halves when both are small.
    const whole = divisor.kind === 'extension' ? divisor.of : divisor;
    return culpritOf(tools, trace, divisor, 0n, false) ?? culpritOf(tools, trace, whole, 0n, true);
  }
  for (const [each, frame] of frames.slice(0, level + MAX_DIVISION_FRAMES).entries()) {
    const name = flow.divisorOfRoutine?.(frame.calleeName() ?? '');
    const caller = name && Trace.at(tools, each, true);
    if (caller) return culpritOf(tools, caller, register(name), 0n, false);
  }
  return undefined;
}
