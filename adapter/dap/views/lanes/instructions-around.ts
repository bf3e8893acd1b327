import type { Disassembler, Instruction } from '../../../disassembly/disassembler';
import type { Frame } from '../../../unwind/frame';

/** How many instructions are read on each side of the PC: in its function, where no symbol bounds one, and in the caller. */
const REACH = 256;
const REACH_WITHOUT_SYMBOL = 24;
const REACH_IN_CALLER = 48;

export interface InstructionsAround {
  /** What led up to the call, if no other call can have overwritten the registers since. */
  readonly inCaller: readonly Instruction[];
  readonly before: readonly Instruction[];
  /** From the PC on. The rest of a loop is followed by its start. */
  readonly after: readonly Instruction[];
}

function leadingToCall(disassembler: Disassembler, frame: Frame): Instruction[] {
  const returnAddress = frame.returnsTo()?.pc;
  const code =
    returnAddress === undefined ? [] : disassembler.instructions(returnAddress, -REACH_IN_CALLER, REACH_IN_CALLER);
  const caller = code.at(-1)?.symbol?.name;
  return caller === undefined ? [] : code.filter(({ symbol }) => symbol?.name === caller);
}

export function instructionsAround(disassembler: Disassembler, frame: Frame): InstructionsAround {
  const { pc } = frame;
  const symbol = frame.module?.symbolAt(frame.address);
  const bounds = symbol?.size ? { start: symbol.address, end: symbol.address + BigInt(symbol.size) } : undefined;
  const isInside = (address: bigint) => !bounds || (address >= bounds.start && address < bounds.end);
  // Few instructions are shorter than two bytes.
  const reach = (bytes: bigint) => Math.max(0, Math.min(REACH, Number(bytes >> 1n) + 1));
  const back = bounds ? reach(pc - bounds.start) : REACH_WITHOUT_SYMBOL;
  const ahead = bounds ? reach(bounds.end - pc) : REACH_WITHOUT_SYMBOL;
  const code = disassembler.instructions(pc, -back, back + ahead).filter(({ address }) => isInside(address));
  const before = code.filter(({ address }) => address < pc);
  const rest = code.slice(before.length);

  const loopEnd = rest.findIndex(({ target }) => before.some(({ address }) => address === target));
  const loopStart = loopEnd < 0 ? [] : before.filter(({ address }) => address >= (rest[loopEnd].target ?? pc));
  const hasEntry = bounds !== undefined && code.at(0)?.address === bounds.start;
  const staysInside = before.every(({ target }) => target === undefined || isInside(target));
  return {
    inCaller: hasEntry && staysInside && frame.isInnermost ? leadingToCall(disassembler, frame) : [],
    before,
    after: [...rest.slice(0, loopEnd + 1), ...loopStart, ...rest.slice(loopEnd + 1)],
  };
}
