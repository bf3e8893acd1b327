import type { Caller, FrameRules, FrameView, NamedCode, Saved, Trampoline } from '../arch/frames';
import { attempt, known, Unknown } from '../base/unknown';
import type { Memory } from '../binary/memory';
import type { Register } from '../registers/register';
import { readInteger, type RegisterValues } from '../registers/register-values';
import { CallerRegisters, type ThreadState } from './caller-registers';
import type { CodeMap, CodeSite } from './code-map';
import { savedAs, spByFrameRecord } from './from-cfi';
import { passesScalableVectors } from './scalable-vectors';

/** How a frame was found. */
export type Method =
  | 'registers'
  | 'call frame information'
  | 'exception tables'
  | 'function table'
  | 'saved context'
  | 'return address'
  | 'code analysis'
  | 'frame pointer'
  | 'stack scan'
  | 'call sites';

/** How an activation was reached from the one that it called. */
interface Link {
  readonly callee: Activation;
  readonly caller: Caller;
  readonly method: Method;
  /** As it was saved. */
  readonly pc: bigint;
}

/** A frame as the machine has it, before inlined and tail calls are told apart. */
export class Activation implements FrameView {
  readonly pc: bigint;
  readonly sp: bigint;
  readonly isInCall: boolean;
  readonly site: CodeSite;
  readonly trampoline: Trampoline | undefined;
  private readonly exactSp: bigint | Unknown;
  private callerRegisters?: CallerRegisters;

  /** Without a link it is the thread's innermost, and throws an `UnknownError` if that has no `pc`. */
  constructor(
    readonly code: CodeMap,
    readonly thread: ThreadState,
    readonly link?: Link,
  ) {
    const { registers, rules } = thread;
    const { description } = registers;
    const pc = link ? link.pc : known(readInteger(registers, description.pc));
    this.isInCall = link ? !link.caller.interrupted : thread.isInCall === true;
    // The pc of a thread is shown as it is: a signature that failed its check is the evidence.
    this.site = code.siteAt((link && rules.codeAddress?.(pc, registers, code.isMappedCode)) ?? pc, this.isInCall);
    this.pc = this.site.pc;
    this.exactSp = link ? this.findSp(link) : readInteger(registers, description.sp);
    this.sp = this.exactSp instanceof Unknown ? (link?.caller.cfa ?? 0n) : this.exactSp;
    const { trampoline } = this.site;
    if (trampoline?.existsFor?.(registers) !== false) this.trampoline = trampoline;
    if (this.isInCall && !this.site.isReadable()) this.trampoline ??= attempt(() => rules.trampolineByStack?.(this));
  }

  get rules(): FrameRules {
    return this.thread.rules;
  }

  get memory(): Memory {
    return this.thread.memory;
  }

  get returnAddress(): bigint | undefined {
    return this.isInCall ? this.link?.pc : undefined;
  }

  get isGuess(): boolean {
    return this.link?.caller.guessed ?? false;
  }

  get registers(): RegisterValues {
    return this.ownRegisters() ?? this.thread.registers;
  }

  get threadRegisters(): RegisterValues {
    return this.thread.registers;
  }

  get registersIfUntouched(): RegisterValues {
    // What seemed the end of the call may be padding after it, where the result is already in its register.
    if (this.site.locationAddress > this.pc) return this.registers;
    return this.ownRegisters()?.ifUntouched() ?? this.thread.registers;
  }

  function(): NamedCode | undefined {
    return this.site.symbol();
  }

  functionAt(address: bigint): NamedCode | undefined {
    return this.code.functionAt(address);
  }

  passesScalableVectors(): boolean {
    const subprogram = this.site.functions().at(-1)?.die;
    return (subprogram && this.site.module?.unlessDamaged(() => passesScalableVectors(subprogram))) ?? false;
  }

  /** As `readInteger`, but quick for the registers that unwinding needs in every frame. */
  valueOf(register: Register): bigint | Unknown {
    if (register === this.thread.registers.description.sp) return this.exactSp;
    const saved = this.link && savedAs(this.link.caller, register.name);
    return this.link && saved ? this.link.callee.resolve(saved, register) : readInteger(this.registers, register);
  }

  /** The number that this frame saved for its caller. */
  resolve(saved: Saved, register: Register): bigint | Unknown {
    if (saved instanceof Unknown) return saved;
    if ('address' in saved)
      return this.code.window.unsigned(this.thread, saved.address, saved.size ?? register.type.size);
    if ('value' in saved) return BigInt.asUintN(register.type.size * 8, saved.value);
    return readInteger(this.registers, saved.register);
  }

  /** Whether this is the register that a call puts its return address in. */
  isLinkRegister(saved: Saved | undefined): boolean {
    if (!saved || !('register' in saved)) return false;
    const link = this.rules.atEntry(this).saved.pc;
    const { description } = this.thread.registers;
    return 'register' in link && description.find(link.register) === description.find(saved.register);
  }

  /** The caller, or why its `pc` cannot be known. */
  follow(caller: Caller, method: Method): Activation | Unknown {
    const saved = savedAs(caller, 'pc') ?? Unknown.notSaved;
    // Code keeps its return address in a scratch register only across a call that it knows to leave that alone.
    const pc =
      'register' in saved && !this.isLinkRegister(saved)
        ? readInteger(this.registersIfUntouched, saved.register)
        : this.resolve(saved, this.thread.registers.description.pc);
    return pc instanceof Unknown ? pc : new Activation(this.code, this.thread, { callee: this, caller, method, pc });
  }

  /** The registers of a function that this frame called, and that left for this frame's callee by a jump at `pc`. */
  registersOfTailCall(pc: bigint): RegisterValues {
    const { link } = this;
    if (!link) return this.registers;
    const caller = { cfa: link.caller.cfa, guessed: this.isGuess, saved: { ...link.caller.saved, pc: { value: pc } } };
    return new CallerRegisters(this.thread, link.callee.ownRegisters(), caller, pc, Unknown.notSaved);
  }

  private findSp({ callee, caller }: Link): bigint | Unknown {
    const { description } = this.thread.registers;
    let saved = savedAs(caller, description.sp.name);
    for (const alias of description.sp.aliases ?? []) saved ??= savedAs(caller, alias);
    if (!saved) return this.rules.cfaAboveSp ? caller.cfa - this.rules.cfaAboveSp : caller.cfa;
    const sp = callee.resolve(saved, description.sp);
    const pointer = this.rules.frameRecordPointer;
    if (!(sp instanceof Unknown) || !pointer || !(pointer in caller.saved)) return sp;
    const record = callee.resolve(caller.saved[pointer], description.get(pointer));
    const row = this.site.row();
    const worked = row && !(record instanceof Unknown) ? spByFrameRecord(row, description, pointer, record) : undefined;
    return worked !== undefined && worked >= caller.cfa ? worked : sp;
  }

  /** Made on demand, from the inside outwards, since most frames are only ever listed. */
  private ownRegisters(): CallerRegisters | undefined {
    const pending: Activation[] = this.callerRegisters ? [] : [this];
    for (let inner = pending[0]?.link?.callee; inner?.link && !inner.callerRegisters; inner = inner.link.callee) {
      pending.push(inner);
    }
    for (const frame of pending.reverse()) {
      const { link, exactSp, thread, pc } = frame;
      const sp = exactSp instanceof Unknown ? exactSp : { value: exactSp };
      frame.callerRegisters = link && new CallerRegisters(thread, link.callee.callerRegisters, link.caller, pc, sp);
    }
    return this.callerRegisters;
  }
}
