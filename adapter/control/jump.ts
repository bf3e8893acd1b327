// Jump to Cursor: moves a thread's PC within its function, and executes nothing.
import { UserError } from '../base/errors';
import { encodeInteger } from '../binary/integers';
import { RegisterCache } from '../registers/cache';
import type { Module } from '../symbols/module';
import { Unwinder } from '../unwind/stack';
import type { Site } from './code-breakpoints';
import type { Driver } from './driver';
import type { Pause } from './halt';
import type { ThreadPosition } from './thread-position';

/** Throws at once, before anything changes, when none of a line's sites can be jumped to. */
export function planJump(driver: Driver, threadId: number, sites: readonly Site[]): () => Pause {
  const { stacks } = driver;
  const from = driver.place(threadId);
  const { module, subprogram } = from;
  const own = sites.filter(({ address }) => subprogram?.contains(address));
  if (!module || own.length === 0) {
    throw new UserError(`That line is not in ${from.frame.name ?? 'this function'}, so it needs another stack frame.`);
  }
  const shown = stacks.of(threadId).top?.scope.die;
  const site = own.length === 1 ? own[0] : own.find((candidate) => candidate.function === shown);
  if (!site) throw new UserError('That line is inlined several times here. Step into the call that you mean first.');

  const registers = stacks.thread(threadId).registers();
  const { pc } = registers.description;
  const bytes = encodeInteger(site.address, pc.type.size, 'little');
  const moved = new RegisterCache(registers.description, {
    fetch: (raw, cache) => cache.supply(raw, raw === pc ? bytes : registers.knownBytes(raw)),
  });
  if (!keepsCaller(driver, from, module, moved)) {
    throw new UserError('The stack frame is laid out differently at that line, so the function could not return.');
  }

  return () => {
    registers.write(pc, bytes);
    stacks.reset();
    const level = module.functionsAt(site.address).findIndex(({ die }) => die === site.function);
    return { reason: 'goto', threadId, hiddenInlines: Math.max(0, level) };
  };
}

/** It does not before the prologue, after the epilogue, or where an optimiser has put off making the frame. */
function keepsCaller(
  { target }: Driver,
  { frame }: ThreadPosition,
  { reporter }: Module,
  moved: RegisterCache,
): boolean {
  const before = frame.returnsTo();
  const after = new Unwinder(target, reporter).stackOf(moved).top?.returnsTo();
  return before?.pc === after?.pc && before?.sp === after?.sp;
}
