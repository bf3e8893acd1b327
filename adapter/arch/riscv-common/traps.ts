// Where traps lead, and the frames of their handlers (the privileged specification, `mtvec` and `mepc`).
import { Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { Caller, FindCaller, FrameView } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import type { CodeReader } from '../unwinding/code-paths';
import { stepAt } from './stack-steps';
import { callerOnTaskStack, LONGEST_HANDLER } from './switched-stack';

const MODE_BITS = 3n;
const VECTORED = 1n;
/** With a CLIC, the bits above it hold other state. */
export const CAUSE_CODE = 0xfffn;
const INTERRUPT_ENABLE = { m: 1n << 3n, s: 1n << 1n };

export type Privilege = 'm' | 's';

export function controlRegister(registers: RegisterValues, name: string): bigint | undefined {
  const value = readInteger(registers, name);
  return value instanceof Unknown ? undefined : value;
}

/** Where an exception goes. */
export function trapBase(registers: RegisterValues, privilege: Privilege): bigint | undefined {
  const vector = controlRegister(registers, `${privilege}tvec`);
  return vector === undefined ? undefined : vector & ~MODE_BITS;
}

/** Where the last trap went, and where a jump there leads, as in a table of vectors. */
function entriesOf(registers: RegisterValues, memory: Memory, privilege: Privilege): bigint[] {
  const vector = controlRegister(registers, `${privilege}tvec`);
  if (vector === undefined) return [];
  const cause = (vector & MODE_BITS) === VECTORED ? (controlRegister(registers, `${privilege}cause`) ?? 0n) : 0n;
  const isInterrupt = BigInt.asIntN(memory.wordSize * 8, cause) < 0n;
  const entry = (vector & ~MODE_BITS) + (isInterrupt ? 4n * (cause & CAUSE_CODE) : 0n);
  const first = stepAt(entry, { memory });
  return first?.flow === 'stop' && first.target !== undefined ? [entry, first.target] : [entry];
}

/** Compilers describe a handler as if it returned through `ra`. It returns to `mepc`, and may save any register. */
export function callerOfTrap(reader: CodeReader): FindCaller {
  const everyRegister = ['x1', ...numbered('x', 29, 3), ...numbered('f', 32)];
  const withLink = codeAnalysis({ ...reader, preserved: everyRegister });
  // A handler need not save `ra` for a call that does not return.
  const withoutLink = codeAnalysis({ ...reader, preserved: everyRegister, linkRegister: 'mepc' });

  function analyse(frame: FrameView): Caller | undefined {
    const linked = withLink(frame);
    if (linked && !linked.guessed) return { ...linked, saved: { ...linked.saved, x1: linked.saved.pc } };
    const unlinked = withoutLink(frame);
    return unlinked?.guessed ? undefined : unlinked;
  }

  function callerIn(privilege: Privilege, frame: FrameView): Caller | undefined {
    const { threadRegisters, memory, pc, sp } = frame;
    const entries = entriesOf(threadRegisters, memory, privilege);
    const isAtEntry = !frame.isInCall && entries.includes(pc);
    const isInHandler = isAtEntry || entries.some((entry) => entry === frame.function()?.start);
    if (!isInHandler && !entries.some((entry) => pc > entry && pc <= entry + LONGEST_HANDLER)) return undefined;
    const name = `${privilege}epc`;
    const interrupted = controlRegister(threadRegisters, name);
    // No trap has been taken, or else the handler's own address is what faulted.
    if (!interrupted || interrupted === pc) return undefined;
    // Only the innermost trap is still in the register.
    const returned = { pc: { register: name }, [name]: Unknown.notSaved };
    if (isAtEntry) return { cfa: sp, saved: returned, interrupted: true, keepsOthers: true };
    // Its labels may be symbols too, so it is told by its instructions.
    const onTaskStack = entries.map((entry) => callerOnTaskStack(reader, frame, entry, interrupted)).find(Boolean);
    if (onTaskStack) return { ...onTaskStack, saved: { ...onTaskStack.saved, ...returned } };
    if (!isInHandler) return undefined;
    const analysed = analyse(frame);
    if (!analysed) return { cfa: sp, saved: { pc: Unknown.notSaved } };
    const mayHaveNested = (controlRegister(threadRegisters, `${privilege}status`) ?? 0n) & INTERRUPT_ENABLE[privilege];
    const saved = { ...analysed.saved, ...returned };
    return { cfa: analysed.cfa, saved, interrupted: true, guessed: mayHaveNested !== 0n };
  }

  return (frame) => callerIn('m', frame) ?? callerIn('s', frame);
}
