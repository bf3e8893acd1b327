// Finding a caller without unwind tables. A stack is littered with stale return addresses, so each guess needs evidence.
import type { Caller, CallTarget } from '../arch/frames';
import { contains, rangeAt } from '../base/search';
import { attempt, Unknown } from '../base/unknown';
import { decodeUnsigned } from '../binary/integers';
import { callSitesOf } from '../dwarf/call-sites';
import { Activation, type Method } from './activation';
import { callerByRow, isOutermost } from './from-cfi';

const MAX_SCANNED_BYTES = 64 * 1024;
const MAX_CANDIDATES = 256;
/** A function this short may do no more than jump to another. */
const LONGEST_WRAPPER = 32n;
const LONGEST_UNNAMED_FUNCTION = 0x4000n;
/** How many further frames must fit a return address that was found by scanning. */
const FRAMES_TO_CONFIRM = 3;

interface Guess {
  readonly caller: Caller;
  readonly method: Method;
  readonly next: Activation;
}

/** `unknown` where the code cannot be read. */
export function callBefore(frame: Activation): CallTarget | 'unknown' | undefined {
  const { rules, memory, pc, returnAddress = pc, site } = frame;
  if (!site.isCode()) return undefined;
  if (!rules.callBefore || memory.read(pc - 1n, 1).length === 0) return 'unknown';
  // The mode bit stays, and a signature does not.
  const target = rules.callBefore(pc | (returnAddress & 1n), memory);
  // Data, or parts of other instructions, can read as a call.
  return typeof target === 'bigint' && !frame.code.isCode(target) ? undefined : target;
}

/** Whether the frame's `pc` can be a return address. */
export function followsCall(frame: Activation): boolean {
  return frame.trampoline !== undefined || callBefore(frame) !== undefined;
}

/** Whether the call that `caller` is making can have led to `callee`. */
function canHaveCalled(caller: Activation, callee: Activation): boolean {
  const target = callBefore(caller);
  if (typeof target !== 'bigint') return target !== undefined || caller.trampoline !== undefined;
  const site = caller.code.siteAt(target, false);
  if (site.module !== callee.site.module) return site.isStub || site.symbol() === undefined;
  // Any call into a ROM that cannot be read may lead anywhere in it.
  if (!site.isReadable() && !callee.site.isReadable() && !callee.function()) return true;
  const code = callee.function();
  const called = site.symbol();
  if (called && called.end - called.start <= LONGEST_WRAPPER && !site.row()) return true;
  if (code) return contains(code, target) || site.isStub || code.name.startsWith(`${site.symbol()?.name}.`);
  return target <= callee.pc && callee.pc - target < LONGEST_UNNAMED_FUNCTION && site.symbol() === undefined;
}

export function bySymbolFile(frame: Activation): Caller | undefined {
  const symbols = frame.site.module?.symbolFile;
  return (
    symbols && (require('./from-symbol-file') as typeof import('./from-symbol-file')).callerBySymbolFile(frame, symbols)
  );
}

/** With symbols and no code, a return address lies inside a function whose rules lead on to other such addresses. */
function fitsSymbolFiles(candidate: Activation): boolean {
  let frame = candidate;
  for (let count = 0; count < FRAMES_TO_CONFIRM; count++) {
    const { module } = frame.site;
    if (!module?.symbolFile) return count > 0 && frame.site.isCode();
    const code = frame.function();
    if (!code || frame.code.functionAt(frame.pc)?.start === frame.pc) return false;
    const caller = attempt(() => module.unlessDamaged(() => bySymbolFile(frame)));
    const next = caller && frame.follow(caller, 'call frame information');
    if (!(next instanceof Activation)) return count > 0;
    if (next.sp <= frame.sp) return false;
    frame = next;
  }
  return frame.site.isCode();
}

/** The exact ways to unwind that a guess can be tried against. */
function nextByTables(frame: Activation): Activation | 'end' | undefined {
  const row = frame.site.row();
  if (row ? isOutermost(row) : attempt(() => frame.rules.isOutermost?.(frame))) return 'end';
  const caller =
    attempt(() =>
      frame.site.module?.unlessDamaged(() => (row ? callerByRow(frame, row) : frame.site.tables?.own()?.(frame))),
    ) ?? attempt(() => frame.rules.analysePrologue?.(frame));
  const next = caller && frame.follow(caller, 'call frame information');
  return next instanceof Activation ? next : undefined;
}

/** Whether the frame's own return address, where that can be worked out, is not one. */
export function leadsNowhere(frame: Activation): boolean {
  const next = nextByTables(frame);
  return next instanceof Activation && !followsCall(next);
}

/** The address of a trampoline is also in every `struct sigaction`. */
function holdsContext(frame: Activation): boolean {
  const interrupted = tried(frame, 'saved context', () => frame.trampoline?.restore(frame))?.next;
  return interrupted !== undefined && interrupted.site.isCode() && frame.memory.read(interrupted.sp, 1).length > 0;
}

function isConfirmed(candidate: Activation, callee: Activation): boolean {
  if (candidate.trampoline) return holdsContext(candidate);
  if (callBefore(candidate) === 'unknown') return fitsSymbolFiles(candidate);
  if (!canHaveCalled(candidate, callee)) return false;
  for (let frame = candidate, count = 0; count < FRAMES_TO_CONFIRM; count++) {
    const next = nextByTables(frame);
    // With nothing to try it against, only a direct call is evidence enough.
    if (next === undefined) return count > 0 || (!frame.site.row() && callBefore(frame) !== 'indirect');
    if (next === 'end' || next.trampoline) return true;
    if (count === 0 ? !canHaveCalled(next, frame) && !makesTailCalls(next) : !followsCall(next)) return false;
    if (callBefore(next) === 'unknown') return true;
    frame = next;
  }
  return true;
}

/** Whether debug information shows that the function that `caller` calls may leave by a jump. */
function makesTailCalls(caller: Activation): boolean {
  const target = callBefore(caller);
  const die = typeof target === 'bigint' ? caller.code.siteAt(target, false).functions().at(-1)?.die : undefined;
  return (
    die !== undefined &&
    (caller.site.module?.unlessDamaged(() => callSitesOf(die).some((site) => site.isTailCall)) ?? false)
  );
}

function isPlausible(candidate: Activation, callee: Activation): boolean {
  const isAbove = candidate.sp > callee.sp && candidate.sp % 2n === 0n;
  return isAbove && followsCall(candidate);
}

/** Only analysis of the code can be sure of its result. */
function tried(frame: Activation, method: Method, find: () => Caller | undefined): Guess | undefined {
  const found = attempt(find);
  const caller = found && (method === 'code analysis' ? found : { ...found, guessed: true });
  const next = caller && frame.follow(caller, method);
  return caller && next instanceof Activation ? { caller, method, next } : undefined;
}

/** Each word from `sp` up to `limit` that points into a module, as the return address at the top of this frame. */
function* scanned(frame: Activation, limit: bigint | undefined) {
  const { memory, sp, rules, code } = frame;
  if (!rules.returnAddressTopsFrame) return;
  const word = memory.wordSize;
  const gaps = [0n, ...(frame.site.isReadable() ? [] : (rules.variadicSaveSizes ?? []))];
  const ends = [limit, rangeAt(code.target.regions?.() ?? [], sp)?.end].flatMap((end) => (end ? Number(end - sp) : []));
  const stack = memory.read(sp, Math.max(0, Math.min(MAX_SCANNED_BYTES, ...ends)));
  for (let offset = 0, count = 0; offset + word <= stack.length && count < MAX_CANDIDATES; offset += word) {
    const value = decodeUnsigned(stack.subarray(offset, offset + word), memory.byteOrder);
    if (!code.target.modules.at(value) || !code.isCode(value)) continue;
    const address = sp + BigInt(offset);
    for (const gap of gaps) {
      const cfa = address + BigInt(word) + gap;
      const candidate = tried(frame, 'stack scan', () => ({ cfa, saved: { pc: { address } } }));
      if (!candidate) break;
      // Code that cannot be read can be confirmed only by a symbol file.
      const { trampoline, site } = candidate.next;
      if (!trampoline && !site.isReadable() && !site.module?.symbolFile) break;
      count++;
      yield candidate;
    }
  }
}

/** A scan does not find saved registers. Where the caller's tables need its frame pointer, that follows from its own return address. */
function withFramePointer(guess: Guess, callee: Activation): Guess | undefined {
  const { caller, next: frame } = guess;
  const rule = frame.site.row()?.cfa;
  const { description } = frame.registers;
  const pointer = rule && !rule.code ? description.findByDwarfNumber(rule.register) : undefined;
  if (!rule || !pointer || pointer === description.sp) return guess;
  const assuming = (cfa: bigint) =>
    tried(callee, guess.method, () => ({
      ...caller,
      saved: { ...caller.saved, [pointer.name]: { value: cfa - rule.offset } },
    }));

  const fixed = tried(frame, 'code analysis', () => frame.rules.analysePrologue?.(frame));
  if (fixed && canHaveCalled(fixed.next, frame)) return assuming(fixed.caller.cfa);
  // The frame has grown since its prologue.
  for (const outer of scanned(frame, undefined)) {
    if (typeof callBefore(outer.next) === 'bigint' && canHaveCalled(outer.next, frame))
      return assuming(outer.caller.cfa);
  }
  return undefined;
}

export function guessCaller(frame: Activation): Guess | undefined {
  const { rules } = frame;
  const byPrologue = frame.site.isCode()
    ? tried(frame, 'code analysis', () => rules.analysePrologue?.(frame))
    : undefined;
  if (byPrologue && (!rules.callBefore || !byPrologue.next.isInCall || followsCall(byPrologue.next))) return byPrologue;

  const pointed = tried(frame, 'frame pointer', () => rules.followFramePointer?.(frame));
  const byPointer = pointed && isPlausible(pointed.next, frame) ? pointed : undefined;

  // A leaf function leaves the frame pointer as its caller had it.
  const byLeaf = frame.isInCall ? undefined : tried(frame, 'return address', () => leafCaller(frame));
  if (byLeaf && byLeaf.next.pc !== byPointer?.next.pc && isConfirmed(byLeaf.next, frame)) return byLeaf;

  // So does any function that is compiled without frame pointers, and following it would then skip a frame.
  for (const candidate of scanned(frame, byPointer && byPointer.caller.cfa - BigInt(frame.memory.wordSize))) {
    const completed = canHaveCalled(candidate.next, frame) && withFramePointer(candidate, frame);
    if (completed && isConfirmed(completed.next, frame)) return completed;
  }
  return byPointer;
}

/** Where frame records tell the caller's `sp`, it does not matter how much stack the leaf has taken. */
function leafCaller(frame: Activation): Caller {
  const caller = frame.rules.atEntry(frame);
  const register = frame.rules.frameRecordPointer;
  return register ? { ...caller, saved: { ...caller.saved, [register]: { register }, sp: Unknown.notSaved } } : caller;
}
