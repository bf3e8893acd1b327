// The address that the faulting instruction used, computed from its operands.
import type { Access, LaneAccess, Term } from '../../arch/data-flow';
import { rangeAt } from '../../base/search';
import { attempt, known, Unknown, UnknownError } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { Item } from '../../disassembly/decoding';
import { type Disassembler, withoutSymbol } from '../../disassembly/disassembler';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { Signal, Target } from '../../targets/target';
import type { Frame } from '../../unwind/frame';
import { applied, widened } from './value-graph';

/** No CPU has smaller pages. */
const PAGE_SIZE = 4096n;

type AddressSpace = Pick<Target, 'architecture' | 'memory' | 'regions'>;

export interface FaultingAccess {
  readonly instruction: Item;
  /** Its position among the instruction's accesses. */
  readonly position: number;
  readonly isWrite: boolean;
  /** The first byte that could not be accessed. */
  readonly address: bigint;
  /** What the address is not a multiple of, where that is the fault. */
  readonly alignment?: number;
  readonly lane?: LaneAccess & { readonly index: number };
}

export function termValue(term: Term, registers: RegisterValues, memory: Memory): bigint {
  const valueOf = (part: Term) => widened(termValue(part, registers, memory), memory.wordSize, false);
  switch (term.kind) {
    case 'register':
      return known(readInteger(registers, term.name));
    case 'constant':
      return widened(term.value, memory.wordSize, false);
    case 'load':
      return known(readUnsigned(memory, valueOf(term.address), term.size));
    case 'extension':
      return widened(valueOf(term.of), term.size, term.signed);
    case 'operation':
      return widened(applied(term.operator, valueOf(term.left), valueOf(term.right)), memory.wordSize, false);
    case 'unknown':
      throw new UnknownError(Unknown.unavailable);
  }
}

/** Whether the target's map of its memory, or failing that its memory, shows that the access is not allowed. */
function isForbidden(space: AddressSpace, address: bigint, isWrite: boolean): boolean {
  const regions = space.regions();
  if (regions.length === 0) return space.memory.read(address, 1).length === 0;
  const region = rangeAt(regions, address);
  return !(isWrite ? region?.writable : region?.readable);
}

export function isAboutMemory({ name, sender }: Signal): boolean {
  return (name === 'SIGSEGV' || name === 'SIGBUS') && sender === undefined;
}

/** The access has to agree with the signal's address. Where that has none, it has to be one that the target forbids. */
export function faultingAccess(
  space: AddressSpace,
  { pc, registers }: Pick<Frame, 'pc' | 'registers'>,
  disassembler: Disassembler,
  signal: Signal,
): FaultingAccess | undefined {
  const flow = space.architecture.instructions.dataFlow?.();
  const annotated = disassembler.at(pc);
  // An asynchronous tag fault is reported some time after its instruction.
  if (!flow || annotated.kind !== 'code' || !isAboutMemory(signal) || signal.code?.name === 'SEGV_MTEAERR')
    return undefined;
  const reported = signal.code?.name === 'SI_KERNEL' ? undefined : signal.address;
  const instruction = { ...annotated, text: withoutSymbol(annotated.text) };
  const untagged = (address: bigint) => address & (flow.addressMask ?? -1n);
  const badByteOf = (tagged: bigint, size: number, isWrite: boolean) => {
    const start = untagged(tagged);
    const last = start + BigInt(size - 1);
    if (reported !== undefined) return untagged(reported) >= start && untagged(reported) <= last ? reported : undefined;
    return [start, last & -PAGE_SIZE].find((each) => each >= start && isForbidden(space, each, isWrite));
  };

  const vector = attempt(() => flow.laneAccess?.(instruction, registers));
  if (vector) {
    const { lanes, memorySize, isWrite } = vector;
    // For a masked store, a CPU may report any of the bytes that it could not write.
    const pageOf = (address: bigint) => untagged(address) & -PAGE_SIZE;
    const firstInPage = ({ address }: { address: bigint }) =>
      reported !== undefined && !vector.indexes && pageOf(address) === pageOf(reported) ? address : undefined;
    const bad = lanes.map((lane) =>
      lane.isActive ? (badByteOf(lane.address, memorySize, isWrite) ?? firstInPage(lane)) : undefined,
    );
    const index = bad.findIndex((address) => address !== undefined);
    const address = bad[index];
    if (address !== undefined) return { instruction, position: 0, isWrite, address, lane: { ...vector, index } };
  }

  const { accesses = [] } = flow.stepOf(instruction, pc, disassembler.isThumb(pc));
  const check = ({ address: term, size, stored, alignment = 1 }: Access, position: number): FaultingAccess[] => {
    const start = attempt(() => termValue(term, registers, space.memory));
    if (start === undefined) return [];
    const access = { instruction, position, isWrite: stored !== undefined };
    if (reported === undefined && start % BigInt(alignment) !== 0n && !isForbidden(space, start, access.isWrite))
      return [{ ...access, address: start, alignment }];
    const address = badByteOf(start, size, access.isWrite);
    return address === undefined ? [] : [{ ...access, address }];
  };
  return accesses.flatMap(check).at(0);
}

export interface RefusedJump {
  readonly instruction: Item;
  readonly target: bigint;
  readonly isCall: boolean;
}

/** x86 stops at a branch whose target is outside the address space, and not at the target. */
export function refusedJump(
  space: AddressSpace,
  { pc, registers }: Frame,
  disassembler: Disassembler,
): RefusedJump | undefined {
  const instruction = disassembler.between(pc, pc + BigInt(disassembler.at(pc).size))[0];
  const flow = instruction.kind === 'code' ? space.architecture.instructions.dataFlow?.() : undefined;
  const { kind, target: term } = flow?.stepOf(instruction, pc, disassembler.isThumb(pc)).transfer ?? {};
  const target = term && attempt(() => termValue(term, registers, space.memory));
  const isRefused = target !== undefined && isForbidden(space, target, false);
  return isRefused ? { instruction, target, isCall: kind === 'call' } : undefined;
}
