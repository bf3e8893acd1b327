// The chain of unwinders: each finds a frame's caller or passes the frame on.
import type { Caller } from '../arch/frames';
import { FormatError, UserError } from '../base/errors';
import { hex } from '../base/text';
import { attempt, Unknown, UnknownError } from '../base/unknown';
import type { Module } from '../symbols/module';
import { Activation, type Method } from './activation';
import { callerByRow, isOutermost, savedAs } from './from-cfi';
import { bySymbolFile, callBefore, followsCall, guessCaller, leadsNowhere } from './guesses';
import { isEntryFunction, isGoStartUp, isJumpedToAtStart, isStartUp } from './start-up';
import { callerOfKernelTrap, isTaskExit, isTaskStart } from './tasks';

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
  { method: 'saved context', findCaller: (frame) => frame.trampoline?.restore(frame) ?? callerOfKernelTrap(frame) },
  { method: 'code analysis', findCaller: (frame) => frame.rules.beforeTables?.(frame) },
  { method: 'call frame information', findCaller: byTables },
  { method: 'call frame information', findCaller: bySymbolFile },
  { method: 'return address', findCaller: byReturnAddress },
  { method: 'exception tables', findCaller: (frame) => frame.site.tables?.own()?.(frame) },
];

/** `makecontext` plants the start of a function as the return address of a coroutine. */
function isPlanted(frame: Activation): boolean {
  if (!frame.isInCall || frame.trampoline || frame.site.row() || followsCall(frame)) return false;
  return frame.code.siteAt(frame.pc, false).row() !== undefined;
}

/** A function that never returns need not save its link register, which then holds its own call's return address. */
function returnsToItself(frame: Activation, caller: Caller, next: Activation): boolean {
  return frame.isInCall && next.isInCall && next.pc === frame.pc && frame.isLinkRegister(savedAs(caller, 'pc'));
}

function stepTo(frame: Activation, caller: Caller, method: Method): Step {
  const { cfa } = caller;
  const row = method === 'call frame information' ? frame.site.row() : undefined;
  if ((row && isOutermost(row)) || isEntryFunction(frame) || isTaskStart(frame)) return { cfa, next: OUTERMOST };
  const endsWith = (problem: StackEnd) => {
    const isFirst = !frame.trampoline && (isStartUp(frame) || isJumpedToAtStart(frame));
    return { cfa, next: isFirst ? OUTERMOST : problem };
  };
  const next = frame.follow(caller, method);
  if (next instanceof Unknown) return endsWith(unknownEnd('the return address', next));
  if (isTaskExit(frame, next)) return { cfa, next: OUTERMOST };
  if (returnsToItself(frame, caller, next)) return endsWith(unknownEnd('the return address', Unknown.notSaved));
  // Start-up code and task switchers end a stack with zero or all ones.
  const returnAddress = next.returnAddress ?? 1n;
  if (!next.site.module && BigInt.asIntN(frame.memory.wordSize * 8, returnAddress) === -1n)
    return { cfa, next: OUTERMOST };
  if (!next.site.isCode() && isGoStartUp(frame)) return { cfa, next: OUTERMOST };
  if (returnAddress === 0n) {
    const wasStored = 'address' in caller.saved.pc;
    return endsWith(wasStored ? { reason: 'corrupt', problem: 'the return address is 0' } : OUTERMOST);
  }
  const isStale = next.isInCall && !next.trampoline && !next.site.isCode() && isStartUp(frame);
  return { cfa, next: isStale ? OUTERMOST : next };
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

/** Where Go's own table describes a frame, no other way knows better. */
function unwindGo(frame: Activation, module: Module): Step | undefined {
  const { goCaller } = require('./go/callers') as typeof import('./go/callers');
  try {
    const caller = goCaller(frame);
    if (caller === 'outermost') return { next: OUTERMOST };
    return caller && stepTo(frame, caller, 'function table');
  } catch (error) {
    if (error instanceof UnknownError) return { next: unknownEnd("what locates the caller's frame", error.unknown) };
    if (error instanceof FormatError) module.warnOfDamage(error);
    else if (error instanceof UserError && error.constructor === UserError)
      return { next: { reason: 'unknown caller', problem: "Go's scheduler cannot be read" } };
    else throw error;
    return undefined;
  }
}

export function unwind(frame: Activation): Step {
  if (frame.isInCall && !frame.trampoline && !frame.site.isCode()) {
    return { next: { reason: 'corrupt', problem: `the return address ${hex(frame.pc)} is not in code` } };
  }
  const { module } = frame.site;
  const goStep = module?.goTable && unwindGo(frame, module);
  if (goStep) return goStep;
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
    isTaskStart(frame) ||
    isPlanted(frame) ||
    attempt(() => frame.rules.isOutermost?.(frame))
  )
    return { next: OUTERMOST };
  // A saved context has no call to look for.
  const guess = frame.trampoline ? undefined : guessCaller(frame);
  if (guess) return stepTo(frame, guess.caller, guess.method);
  return { next: obstacle ? unknownEnd("what locates the caller's frame", obstacle) : noTablesEnd(frame) };
}
