// Calls a function of the target through a dummy frame, and leaves the thread as it was.
import type { Argument, CallingConvention, CallSetup } from '../arch/calls';
import { UserError } from '../base/errors';
import { known } from '../base/unknown';
import type { RegisterCache } from '../registers/cache';
import type { Register } from '../registers/register';
import { readInteger } from '../registers/register-values';
import type { LiveTarget, Stop } from '../targets/live-target';
import { FURTHER_REGISTERS } from '../targets/remote/register-layout';
import type { ThreadStacks } from '../threads/thread-stacks';
import { shapeOf } from '../values/types/shape';
import { type FunctionType, pointerTo } from '../values/types/type';
import { Value } from '../values/value';
import { type Exit, Halted } from './halt';
import { returnedValue } from './step-out';
import type { Traps } from './traps';

const CALL_TIME_LIMIT_MS = 5000;
/** Enough for any type that is put on the stack for the callee. */
const TEMPORARY_ALIGNMENT = 16n;

export class FunctionCall {
  private readonly calls: CallingConvention;

  constructor(
    private readonly target: LiveTarget,
    private readonly stacks: ThreadStacks,
    private readonly traps: Traps,
    private readonly threadId: number,
  ) {
    const { calls, name } = target.architecture;
    if (!calls) throw new UserError(`Corescope cannot call functions on ${name}.`);
    this.calls = calls;
  }

  /** Throws `Halted` when the program ends in the call. */
  async make(callee: bigint, type: FunctionType, args: readonly Value[]): Promise<Value> {
    const { target } = this;
    const original = this.registers();
    const saved = saveRegisters(original);
    const releaseSignals = target.holdSignals?.();
    let exit: Exit | undefined;
    target.history?.beginEdit();
    try {
      const setup = this.setUp(callee, type, args);
      const stop = await this.runToReturn(setup);
      if (stop?.reason === 'exit') {
        exit = stop;
        throw new Halted(stop);
      }
      if (stop) throw new UserError(`${whyAbandoned(stop)}. The registers are as they were before the call.`);
      return this.result(type, setup);
    } finally {
      if (!exit) {
        restoreRegisters(this.registers(), saved);
        // The rest of the expression reads its variables through the frames from before the call.
        for (const [register, bytes] of saved) original.supply(register, bytes);
        releaseSignals?.();
        target.history?.endEdit();
      }
      this.stacks.refresh();
    }
  }

  private registers(): RegisterCache {
    return this.stacks.requireOnCpu(this.threadId).registers();
  }

  private setUp(callee: bigint, type: FunctionType, args: readonly Value[]): CallSetup {
    const { target, calls } = this;
    const { architecture, memory, modules } = target;
    const registers = this.registers();
    const entry = modules.program?.anyFile?.header.entry;
    if (entry === undefined) throw new UserError('Functions can be called only when the "program" is known.');

    let stackTop = known(readInteger(registers, 'sp'));
    const passed = args.map((value): Argument => {
      if (value.type.kind === 'array' && !value.type.vector) {
        stackTop = (stackTop - BigInt(calls.redZone + value.type.size)) & -TEMPORARY_ALIGNMENT;
        memory.write?.(stackTop, value.bytes());
        value = Value.ofInteger(target, pointerTo(value.type.element, architecture.wordSize), stackTop);
      }
      return { shape: shapeOf(value.type, architecture), bytes: value.bytes() };
    });
    const call = {
      callee,
      // No function returns to the program's entry point, and there is code there to put a breakpoint on.
      returnAddress: entry + (modules.program?.bias ?? 0n),
      arguments: passed,
      namedCount: type.rest === 'variadic' ? type.parameters.length : undefined,
      result: type.result.kind === 'void' ? undefined : shapeOf(type.result, architecture),
      stackTop,
    };
    const setup = calls.setUp(call, registers);
    if (!this.traps.armOnly(setup.breakpoint))
      throw new UserError('The target refused the breakpoint that a call needs.');
    for (const { address, bytes } of setup.memory) memory.write?.(address, bytes);
    for (const { register, bytes } of setup.registers) registers.write(registers.description.get(register), bytes);
    return setup;
  }

  /** Returns the stop that came instead of the return, if one did. */
  private async runToReturn({ breakpoint, stackAfterReturn }: CallSetup): Promise<Stop | undefined> {
    const { target, threadId } = this;
    const timer = setInterval(() => target.interrupt(), CALL_TIME_LIMIT_MS);
    try {
      for (;;) {
        const stop = await target.resume({ kind: 'continue', threadId });
        this.stacks.refresh();
        if (stop.reason !== 'breakpoint') return stop;
        const registers = this.registers();
        if (readInteger(registers, 'pc') === breakpoint && readInteger(registers, 'sp') === stackAfterReturn) return;
      }
    } finally {
      clearInterval(timer);
    }
  }

  private result(type: FunctionType, { resultAddress }: CallSetup): Value {
    const { target } = this;
    const { result } = type;
    if (result.kind === 'void') return Value.ofBytes(target, result, new Uint8Array(0));
    if (resultAddress !== undefined) return Value.at(target, result, resultAddress).snapshot();
    return returnedValue(target, this.calls, type, this.registers());
  }
}

function whyAbandoned(stop: Stop): string {
  if (stop.reason === 'signal')
    return `The call was abandoned, because it got ${stop.signal.name} (${stop.signal.meaning})`;
  if (stop.reason === 'halt') return `The call was abandoned: ${stop.description.replace(/\.$/, '')}`;
  return `The call was abandoned, because it did not return within ${CALL_TIME_LIMIT_MS / 1000} seconds`;
}

function saveRegisters(cache: RegisterCache): Map<Register, Uint8Array> {
  const raw = cache.description.registers.filter(({ parts, group }) => !parts && group !== FURTHER_REGISTERS);
  return new Map(raw.map((register) => [register, Uint8Array.from(cache.knownBytes(register))]));
}

/** Writes only what has changed, since a stub may have registers that cannot be written. */
function restoreRegisters(cache: RegisterCache, saved: ReadonlyMap<Register, Uint8Array>): void {
  for (const [{ name }, bytes] of saved) {
    const register = cache.description.find(name);
    if (register?.type.size !== bytes.length) continue;
    if (Buffer.compare(cache.knownBytes(register), bytes) !== 0) cache.write(register, bytes);
  }
}
