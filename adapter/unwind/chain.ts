// The chain of unwinders: each finds a frame's caller or passes the frame on.
import type { Caller } from '../arch/frames';
import { FormatError } from '../base/errors';
import { contains } from '../base/search';
import { hex } from '../base/text';
import { attempt, Unknown, UnknownError } from '../base/unknown';
import { SectionFlag, SegmentType } from '../elf/headers';
import { Activation, type Method } from './activation';
import { callerByRow, isOutermost, savedAs } from './from-cfi';
import { callBefore, followsCall, guessCaller, leadsNowhere } from './guesses';

/** Why a stack has no more frames. */
export interface StackEnd {
  /** `main`: what calls `main` is not listed. `outermost`: the thread began here. The others are problems. */
  readonly reason: 'main' | 'outermost' | 'unknown caller' | 'unreadable' | 'corrupt' | 'too deep';
  /** For a problem: a phrase to put after "The stack ends here: ". */
  readonly problem?: string;
}

export interface Step {
  readonly next: Activation | StackEnd;
  /** Of the frame that was unwound. */
  readonly cfa?: bigint;
}

interface Way {
  readonly method: Method;
  readonly findCaller: (frame: Activation) => Caller | undefined;
}

const OUTERMOST: StackEnd = { reason: 'outermost' };

function byTables(frame: Activation): Caller | undefined {
  const row = frame.site.row();
  const caller = row && callerByRow(frame, row);
  if (!caller || !frame.isLinkRegister(savedAs(caller, 'pc'))) return caller;
  return frame.rules.linkPutAside?.(frame, caller) ?? caller;
}

/** A stub has no frame, and neither has a bad pointer that was called. */
function byReturnAddress(frame: Activation): Caller | undefined {
  if (frame.isInCall || (frame.site.isCode() && !frame.site.isStub && frame.function()?.start !== frame.pc))
    return undefined;
  // The cold part of a function has a symbol too, and is reached by a jump.
  if (frame.function()?.name.includes('.cold')) return undefined;
  const caller = frame.rules.atEntry(frame);
  const next = frame.follow(caller, 'return address');
  if (!(next instanceof Activation) || !followsCall(next)) return undefined;
  // A direct call leads to a bad address by a tail call. Or else it came back, and its caller has since returned there.
  const isStale = !frame.site.isCode() && typeof callBefore(next) === 'bigint' && leadsNowhere(next);
  return isStale ? undefined : caller;
}

const EXACT_WAYS: readonly Way[] = [
  { method: 'saved context', findCaller: (frame) => frame.trampoline?.restore(frame) },
  { method: 'code analysis', findCaller: (frame) => frame.rules.beforeTables?.(frame) },
  { method: 'call frame information', findCaller: byTables },
  { method: 'return address', findCaller: byReturnAddress },
  { method: 'exception tables', findCaller: (frame) => frame.site.tables?.own()?.(frame) },
];

/** What C libraries start a program or a thread with. Without tables, nothing else says that it has no caller. */
const START_UP = /^(_start(_c)?|__libc_start_main(_impl)?|_*clone3?|_*thread_start)$/;
/** Where Go begins a stack. Its tables describe these as if they had been called. */
const GO_START_UP = /^runtime\.(goexit|clone|mcall|mstart|morestack|rt0_go)(\.abi0)?$/;

const LONGEST_START_UP = 512n;

function isStartUp(frame: Activation): boolean {
  if (frame.isInCall && START_UP.test(frame.function()?.name ?? '')) return true;
  if (frame.link?.callee.function()?.name === 'start_thread') return true;
  const code = frame.function();
  return code !== undefined && entriesOf(frame).some((entry) => contains(code, entry));
}

/** Where the program starts: by its ELF header, and for firmware by its vector table too, since many headers name no entry. */
function entriesOf({ code, rules, memory, threadRegisters }: Activation): bigint[] {
  const { program } = code.target.modules;
  const entry = program?.anyFile?.header.entry;
  if (!program || entry === undefined) return [];
  const starts = program.segments.filter(({ type, fileSize }) => type === SegmentType.load && fileSize > 0);
  const sections = program.unlessDamaged(() => program.anyFile?.sections()) ?? [];
  // A segment may begin with the ELF header, so the table is at the start of its first section.
  const tables = starts.flatMap(
    (load) =>
      sections.find(
        ({ address, flags, size }) =>
          flags & SectionFlag.alloc && size > 0 && address >= load.address && address < load.address + load.memorySize,
      ) ?? [],
  );
  const resets = tables.flatMap(({ address }) => rules.resetAddress?.(address + program.bias, memory) ?? []);
  return [entry + program.bias, ...resets].map((address) => rules.codeAddress?.(address, threadRegisters) ?? address);
}

/** Start-up code in assembly often sets `sp` and jumps to C, which then saves a return address that nothing gave it. */
function isJumpedToAtStart(frame: Activation): boolean {
  const code = frame.function();
  const jumps = (start: bigint) =>
    code && frame.rules.jumpsTo?.(frame, { start, end: start + LONGEST_START_UP }, code.start);
  return entriesOf(frame).some((entry) => jumps(entry)?.length);
}

/** `makecontext` plants the start of a function as the return address of a coroutine. */
function isPlanted(frame: Activation): boolean {
  if (!frame.isInCall || frame.trampoline || frame.site.row() || followsCall(frame)) return false;
  return frame.code.siteAt(frame.pc, false).row() !== undefined;
}

function stepTo(frame: Activation, caller: Caller, method: Method): Step {
  const { cfa } = caller;
  const row = method === 'call frame information' ? frame.site.row() : undefined;
  if (row && isOutermost(row)) return { cfa, next: OUTERMOST };
  const followed = frame.follow(caller, method);
  // A function that never returns need not save its link register, which then holds its own call's return address.
  const isOwnCall =
    followed instanceof Activation &&
    frame.isInCall &&
    followed.isInCall &&
    followed.pc === frame.pc &&
    frame.isLinkRegister(savedAs(caller, 'pc'));
  const next = isOwnCall ? Unknown.notSaved : followed;
  const isLost = next instanceof Unknown || (!next.trampoline && !next.site.isCode());
  if (isLost && !frame.trampoline && (isStartUp(frame) || isJumpedToAtStart(frame))) return { cfa, next: OUTERMOST };
  if (next instanceof Unknown) return { cfa, next: unknownEnd('the return address', next) };
  // Start-up code and task switchers end a stack with zero or all ones.
  const returnAddress = next.returnAddress ?? 1n;
  if (!next.site.module && BigInt.asIntN(frame.memory.wordSize * 8, returnAddress) === -1n)
    return { cfa, next: OUTERMOST };
  if (!next.site.isCode() && GO_START_UP.test(frame.function()?.name ?? '')) return { cfa, next: OUTERMOST };
  if (returnAddress === 0n) {
    const wasStored = 'address' in caller.saved.pc && !isStartUp(frame) && !isJumpedToAtStart(frame);
    return { cfa, next: wasStored ? { reason: 'corrupt', problem: 'the return address is 0' } : OUTERMOST };
  }
  return { cfa, next };
}

function unknownEnd(what: string, { reason, address }: Unknown): StackEnd {
  if (address === undefined) return { reason: 'unknown caller', problem: `${what} is ${reason}` };
  return { reason: 'unreadable', problem: `${what}, at ${hex(address)}, is ${reason}` };
}

function noTablesEnd({ site: { module, pc } }: Activation): StackEnd {
  const place = module ? `${module.name}+${hex(pc - module.bias)}` : hex(pc);
  const problem =
    module && !module.file ? `the file of ${module.name} is missing` : `no unwind tables describe ${place}`;
  return { reason: 'unknown caller', problem };
}

export function unwind(frame: Activation): Step {
  if (frame.isInCall && !frame.trampoline && !frame.site.isCode()) {
    return { next: { reason: 'corrupt', problem: `the return address ${hex(frame.pc)} is not in code` } };
  }
  let obstacle: Unknown | undefined;
  for (const { method, findCaller } of EXACT_WAYS) {
    try {
      const caller = findCaller(frame);
      if (caller) return stepTo(frame, caller, method);
    } catch (error) {
      if (error instanceof UnknownError) obstacle ??= error.unknown;
      else if (error instanceof FormatError && frame.site.module) frame.site.module.warnOfDamage(error);
      else throw error;
    }
  }
  const row = frame.site.row();
  if (
    (row && isOutermost(row)) ||
    isStartUp(frame) ||
    isPlanted(frame) ||
    attempt(() => frame.rules.isOutermost?.(frame))
  )
    return { next: OUTERMOST };
  // A saved context has no call to look for.
  const guess = frame.trampoline ? undefined : guessCaller(frame);
  if (guess) return stepTo(frame, guess.caller, guess.method);
  return { next: obstacle ? unknownEnd("what locates the caller's frame", obstacle) : noTablesEnd(frame) };
}
