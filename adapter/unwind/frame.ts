import { isOutlined } from '../arch/frames';
import { hex } from '../base/text';
import { Unknown } from '../base/unknown';
import type { CallSite } from '../dwarf/call-sites';
import type { Die, Expression, SourcePosition } from '../dwarf/die';
import type { RegisterValues } from '../registers/register-values';
import type { FunctionScope } from '../symbols/function-scopes';
import type { Module } from '../symbols/module';
import { Activation, type Method } from './activation';
import { Call } from './call';
import type { StackEnd } from './chain';
import { callBefore } from './guesses';

export type FrameKind = 'ordinary' | 'inlined' | 'signal' | 'tail-call';

const LARGEST_RED_ZONE = 512n;

/** One line of a backtrace. Good until the target runs, or its registers or memory are written. */
export class Frame {
  private outer?: Frame | StackEnd;
  private readonly call: Call;

  /** `level` counts the function scopes at the address, from the innermost. Given a frame, it shares that one's call. */
  constructor(
    call: Call | Frame,
    private readonly level = 0,
  ) {
    this.call = call instanceof Frame ? call.call : call;
  }

  /** For a caller, the return address, without authentication or Thumb bits. */
  get pc(): bigint {
    return this.call.site.pc;
  }

  /** What to look up lines and scopes by: in a caller, an address inside the call instruction. */
  get address(): bigint {
    return this.call.site.address;
  }

  get kind(): FrameKind {
    if (this.trampolineName !== undefined) return 'signal';
    if (this.call.jump) return 'tail-call';
    return this.scope.isInlined ? 'inlined' : 'ordinary';
  }

  /** At the thread's own PC, so every register is live. True also for the frames that such a frame is inlined into. */
  get isInnermost(): boolean {
    return !this.call.activation.link && !this.call.jump;
  }

  get module(): Module | undefined {
    return this.call.site.module;
  }

  /** With no mark for its kind. */
  get name(): string | undefined {
    return this.trampolineName ?? this.scope.name;
  }

  get position(): SourcePosition | undefined {
    return this.trampolineName === undefined ? this.scope.position : undefined;
  }

  /** The function or inlined call, and its blocks. */
  get scope(): FunctionScope {
    return this.call.functions()[this.level];
  }

  /** The function that has the machine's frame, and so the frame base. */
  get subprogram(): Die | undefined {
    return this.call.functions().at(-1)?.die;
  }

  /** What to look up location lists by. */
  get locationAddress(): bigint {
    return this.call.site.locationAddress;
  }

  /** An entry's expression for this frame, such as its `DW_AT_location`. Nothing where it has none that holds. */
  expressionOf(die: Die, attribute: number): Expression | undefined {
    const { activation, jump } = this.call;
    const { twins } = this.scope;
    // The location lists of a function that has lost its addresses are void, and its plain expressions are not.
    if (twins) return die.expression(attribute) ?? twins.get(die)?.expression(attribute, this.locationAddress);
    const expression = die.expression(attribute, this.locationAddress);
    if (!expression || jump || !isOutlined(activation.link?.callee.function())) return expression;
    // Outlined code is some way through this function's own work, so only what holds before and after it is sure.
    const afterwards = die.expression(attribute, this.pc);
    return afterwards && Buffer.compare(afterwards.bytes, expression.bytes) === 0 ? expression : undefined;
  }

  get method(): Method {
    return this.call.jump ? 'call sites' : (this.call.activation.link?.method ?? 'registers');
  }

  /** It was found without unwind tables, and may be wrong. */
  get isGuess(): boolean {
    return (this.call.jump?.caller ?? this.call.activation).isGuess;
  }

  get registers(): RegisterValues {
    const { jump, activation } = this.call;
    return jump ? jump.caller.registersOfTailCall(this.pc) : activation.registers;
  }

  /**
   * As `registers`, but one that no callee saved is taken to be unchanged. That holds only where debug information
   * says so: GCC keeps variables in scratch registers across calls that it knows to leave them alone.
   */
  get registersIfUntouched(): RegisterValues {
    return this.call.jump ? this.registers : this.call.activation.registersIfUntouched;
  }

  /** Those of the innermost frame. */
  get threadRegisters(): RegisterValues {
    return this.call.activation.threadRegisters;
  }

  /** The canonical frame address, when that is certain. The frame of a tail call is gone. */
  get cfa(): bigint | Unknown {
    if (this.call.jump) return Unknown.optimizedOut;
    const { cfa, next } = this.call.unwound();
    const isUnsure = next instanceof Activation && next.isGuess && next.link?.method !== 'code analysis';
    return cfa === undefined || isUnsure ? Unknown.unavailable : cfa;
  }

  /** The CFA or the best estimate of it. It stays the same through a call, and is lower in a callee. */
  get stackAddress(): bigint {
    return this.call.unwound().cfa ?? this.call.activation.sp;
  }

  /** The same at every stop in one call of one function, inlined or not. */
  get id(): string {
    const { die } = this.scope;
    return `${hex(this.stackAddress)} ${die ? `entry ${die.offset}` : hex(this.call.site.symbol()?.start ?? 0n)}`;
  }

  /** Where the machine's frame returns to. It looks up no names and no tail calls, so it is cheap. */
  returnsTo(): { readonly pc: bigint; readonly sp: bigint } | undefined {
    const { next } = this.call.unwound();
    return next instanceof Activation ? next : undefined;
  }

  /** Go's signal handler plants a call just below `sp`, over whatever a leaf function in C keeps there. */
  isOverwritten(address: bigint): boolean {
    const { link, sp } = this.call.activation;
    const isPlanted = link?.caller.keepsNone === true && link.caller.interrupted === true;
    return isPlanted && address < sp && address >= sp - LARGEST_RED_ZONE;
  }

  /** The name of what this frame is calling directly. A stub has one even when the callee's file is missing. */
  calleeName(): string | undefined {
    const { activation, jump } = this.call;
    const target = activation.isInCall && !jump ? callBefore(activation) : undefined;
    return typeof target === 'bigint' ? activation.code.target.modules.symbolAt(target)?.name : undefined;
  }

  /** The next frame outwards. Unlike a `Stack`, this goes on past `main`. */
  caller(): Frame | undefined {
    const outer = this.callerOrEnd();
    return outer instanceof Frame ? outer : undefined;
  }

  /** A copy of an innermost frame that holds on to none of the frames outside it. */
  withoutCallers(): Frame {
    return new Frame(new Call(this.call.activation, this.call.site), this.level);
  }

  callerOrEnd(): Frame | StackEnd {
    if (this.outer) return this.outer;
    if (this.scope.isInlined && this.level + 1 < this.call.functions().length) {
      this.outer = new Frame(this.call, this.level + 1);
      return this.outer;
    }
    const call = this.call.caller();
    this.outer = call instanceof Call ? new Frame(call) : call;
    return this.outer;
  }

  /** For entry values: the call that began `subprogram`, and the frame that made it. Nothing unless that is certain. */
  calledFrom(): { readonly site: CallSite; readonly caller: Frame } | undefined {
    if (this.scope.isInlined) return this.caller()?.calledFrom();
    const [site, caller] = [this.call.callSite(), this.caller()];
    return site && caller && { site, caller };
  }

  private get trampolineName(): string | undefined {
    const { jump, activation, site } = this.call;
    if (jump) return undefined;
    return activation.trampoline?.name ?? (site.row()?.isSignalFrame ? '<signal handler called>' : undefined);
  }
}
