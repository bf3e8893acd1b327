import { UserError } from '../base/errors';
import { known } from '../base/unknown';
import type { Die, SourcePosition } from '../dwarf/die';
import type { LineRow } from '../dwarf/line-table';
import { readInteger } from '../registers/register-values';
import type { FunctionScope } from '../symbols/function-scopes';
import type { Module } from '../symbols/module';
import type { ModuleSymbol } from '../symbols/module-symbols';
import type { Frame } from '../unwind/frame';
import type { Stack } from '../unwind/stack';

/** No CPU that we step has a longer instruction. */
const LONGEST_INSTRUCTION = 15n;

export type Resumption = Pick<ThreadPosition, 'pc' | 'sp'>;

export function sameLine(a: SourcePosition | undefined, b: SourcePosition | undefined): boolean {
  return a?.line === b?.line && a?.path === b?.path;
}

/** Where a thread stands, as stepping sees it. `frame` and `stack` are good until the target moves; the rest stays. */
export class ThreadPosition {
  readonly frame: Frame;
  readonly pc: bigint;
  readonly sp: bigint;
  readonly module: Module | undefined;
  readonly row: LineRow | undefined;
  /** The function first, then the calls that are inlined into it, ever deeper. */
  readonly scopes: readonly FunctionScope[];

  constructor(
    readonly stack: Stack,
    private readonly isBareMetal: boolean,
  ) {
    if (!stack.top) throw new UserError('The thread cannot be stepped, because its program counter is unavailable.');
    this.frame = stack.top;
    const { pc, module, registers } = this.frame;
    [this.pc, this.module] = [pc, module];
    this.sp = known(readInteger(registers, registers.description.sp));
    this.row = module?.lineAt(pc);
    this.scopes = module?.functionsAt(pc).toReversed() ?? [];
  }

  get subprogram(): Die | undefined {
    return this.scopes.at(0)?.die;
  }

  get symbol(): ModuleSymbol | undefined {
    return this.module?.symbolAt(this.pc);
  }

  get entry(): bigint | undefined {
    return this.subprogram?.entryAddress ?? this.symbol?.address;
  }

  get startsStatement(): boolean {
    const { row } = this;
    return row?.start === this.pc && row.isStatement && !row.isCarriedOver;
  }

  /** Where the thread goes on after this call. A CPU's own exception frame has no code that could be stopped at. */
  returnsTo(): Resumption | undefined {
    return (this.exceptionFrame() ?? this.frame).returnsTo();
  }

  /** At the start of a handler whose exception frame cannot be read, as when a stub hides the stack that it is on. */
  get entersHandlerFromUnknown(): boolean {
    return this.pc === this.entry && this.exceptionFrame() !== undefined && !this.returnsTo();
  }

  private exceptionFrame(): Frame | undefined {
    let caller = this.isBareMetal ? this.frame.caller() : undefined;
    while (caller?.kind === 'tail-call' || caller?.isInnermost) caller = caller.caller();
    return caller?.kind === 'signal' && !caller.module ? caller : undefined;
  }

  isInFunctionOf(other: ThreadPosition): boolean {
    return this.module === other.module && this.entry === other.entry;
  }

  /** Whether the instruction at `before` was a call that led here. */
  wasCalledFrom(before: ThreadPosition): boolean {
    const follows = (pc: bigint) => pc > before.pc && pc <= before.pc + LONGEST_INSTRUCTION;
    // Spares unwinding after nearly every instruction.
    if (this.entry !== undefined && this.pc !== this.entry && this.isInFunctionOf(before)) return false;
    const back = this.returnsTo();
    return back !== undefined && follows(back.pc) && back.sp === before.sp && back.pc !== this.pc;
  }

  /** Whether this is a handler that was entered instead of running the instruction at `before`. */
  interrupted(before: ThreadPosition): boolean {
    if (this.pc !== this.entry || this.pc === before.pc) return false;
    const back = this.returnsTo();
    return back?.pc === before.pc && back.sp === before.sp;
  }

  /** How many of `scopes` this place has in common with a list of them; the function always counts. */
  sharedDepth(scopes: readonly FunctionScope[]): number {
    const differs = this.scopes.findIndex((scope, depth) => depth >= scopes.length || scope.die !== scopes[depth].die);
    return Math.max(1, differs < 0 ? this.scopes.length : differs);
  }
}
