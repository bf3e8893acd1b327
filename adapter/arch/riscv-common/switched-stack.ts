// An RTOS's trap handler pushes the registers on the task's stack, leaves `sp` in the task's record, and goes on with a
// stack of its own. The way back is found by following its instructions to that record.
import { attempt } from '../../base/unknown';
import type { Caller, FrameView, Saved } from '../frames';
import { type CodeReader, reachable, type StackChange, startingState, type State } from '../unwinding/code-paths';
import { codeAt, registerOf, wordAt } from '../unwinding/frame-helpers';

export const LONGEST_HANDLER = 1024n;
const MAX_SAVED_WORDS = 256;
const Opcode = { auipc: 0x17, lui: 0x37 };

/** What an instruction leaves in a register, where that follows from constants and memory. */
function valueAfter(
  frame: FrameView,
  address: bigint,
  change: StackChange,
  values: ReadonlyMap<string, bigint>,
): bigint | undefined {
  if (change.kind !== 'set') {
    const base = values.get(change.base);
    return base === undefined ? undefined : attempt(() => wordAt(frame, base + BigInt(change.offset)));
  }
  const word = codeAt(frame.memory, address, 4) ?? 0;
  const wrapped = (value: bigint) => BigInt.asUintN(frame.memory.wordSize * 8, value);
  if ((word & 0x7f) === Opcode.lui) return wrapped(BigInt(word & ~0xfff));
  if ((word & 0x7f) === Opcode.auipc) return wrapped(address + BigInt(word & ~0xfff));
  const source = values.get(change.from ?? '');
  return source === undefined ? undefined : wrapped(source + BigInt(change.bytes));
}

function contextAt(frame: FrameView, top: bigint, depth: number, state: State, returnsTo: bigint): Caller | undefined {
  const { wordSize } = frame.memory;
  const words = Array.from({ length: Math.min(depth / wordSize, MAX_SAVED_WORDS) }, (_, index) =>
    wordAt(frame, top + BigInt(index * wordSize)),
  );
  // The record may be another task's by now. A handler saves the address of the instruction, or of the next.
  if (!words.some((word) => word >= returnsTo && word <= returnsTo + 4n)) return undefined;
  const sp = top + BigInt(depth);
  const saved: Record<string, Saved> = { sp: { value: sp } };
  for (const [name, { offset }] of state.stored) saved[name] ??= { address: sp + BigInt(offset) };
  return { cfa: frame.sp, saved, interrupted: true };
}

/** All but `pc` of the code that trapped, if `frame` is such a handler's, past its change of stacks. */
export function callerOnTaskStack(
  reader: CodeReader,
  frame: FrameView,
  entry: bigint,
  returnsTo: bigint,
): Caller | undefined {
  const goal = frame.isInCall ? frame.pc - 1n : frame.pc;
  if (goal < entry || goal >= entry + LONGEST_HANDLER) return undefined;
  const values = new Map<string, bigint>();
  attempt(() => values.set('x3', registerOf(frame, 'gp')));
  let record: { address: bigint; depth: number } | undefined;
  for (const { address, step, before } of reachable(
    reader,
    frame,
    entry,
    startingState(['sp']),
    entry + LONGEST_HANDLER,
  )) {
    const sp = before.pointers.get('sp');
    if (goal >= address && goal < address + BigInt(step.size)) {
      if (sp || !record) return undefined;
      const { address: holder, depth } = record;
      return attempt(() => contextAt(frame, wordAt(frame, holder), depth, before, returnsTo));
    }
    for (const change of sp && !record ? (step.changes ?? []) : []) {
      if (change.kind === 'store') {
        const base = change.register === 'sp' ? values.get(change.base) : undefined;
        if (sp && base !== undefined) record = { address: base + BigInt(change.offset), depth: -sp.offset };
        continue;
      }
      const name = change.kind === 'set' ? change.to : change.register;
      const value = valueAfter(frame, address, change, values);
      if (value === undefined) values.delete(name);
      else values.set(name, value);
    }
  }
  return undefined;
}
