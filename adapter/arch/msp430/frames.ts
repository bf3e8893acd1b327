import { Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger } from '../../registers/register-values';
import type { Caller, CallTarget, FrameRules, FrameView, NamedCode, Saved } from '../frames';
import { codeAt, registerOf, wordAt } from '../unwinding/frame-helpers';
import { flowOf, isRegister, PC, RESET_VECTOR, sizeOf, SP, SR } from './isa';
import {
  analyseFunction,
  findReturn,
  type FunctionAnalysis,
  handlerExits,
  instructionAt,
  transfersControl,
} from './prologue';
import { CPU_REGISTERS } from './registers';
import { isCalleeSaved, isSum, type Sum, type SymbolicState } from './symbolic';
import type { Variant } from './variant';

const FIRST_VECTOR = 0xff90;
const MAX_INSTRUCTIONS_BEFORE_STACK = 8;
const MAX_UNSIZED_FUNCTION = 0x8000n;
const GENERAL_REGISTERS = [...CPU_REGISTERS.keys()].slice(4);

export function frameRules(variant: Variant): FrameRules {
  const frames = new Frames(variant);
  return {
    preserved: ['cg', 'cycles', ...CPU_REGISTERS.filter((_, register) => isCalleeSaved(register))],
    savedInColumn(column) {
      const size = column === PC ? variant.codePointerSize : Math.max(variant.codePointerSize, variant.dataPointerSize);
      return column < CPU_REGISTERS.length && column !== SR ? { register: CPU_REGISTERS[column], size } : undefined;
    },
    atEntry: ({ sp }) => returnFromCall(sp, variant.codePointerSize, {}),
    beforeTables: (frame) => frames.enteredByHardware(frame) ?? frames.ofFunction(frame),
    isOutermost: ({ sp, memory }) => sp === initialStackPointer(variant, memory),
    analysePrologue: (frame) => frames.callerOf(frame),
    callBefore: (returnAddress, memory) => callBefore(variant, returnAddress, memory),
    handlerExits: (pc, memory) => handlerExits(variant.isa, memory, Number(pc)).map(BigInt),
    transfersControl: (code) => transfersControl(variant.isa, code),
    returnAddressTopsFrame: true,
  };
}

function callBefore({ isa }: Variant, returnAddress: bigint, memory: Memory): CallTarget | undefined {
  for (const size of returnAddress % 2n === 0n && returnAddress >= 4n ? [4, 2] : []) {
    const instruction = instructionAt(isa, memory, Number(returnAddress) - size);
    const flow = instruction?.size === size ? flowOf(instruction) : undefined;
    if (flow?.kind === 'call') return flow.target === undefined ? 'indirect' : BigInt(flow.target);
  }
  return undefined;
}

/** What the first instructions after a reset load into SP. */
function initialStackPointer({ isa }: Variant, memory: Memory): bigint | undefined {
  let address = codeAt(memory, BigInt(RESET_VECTOR), 2) ?? 0;
  for (let count = 0; count < MAX_INSTRUCTIONS_BEFORE_STACK; count++) {
    const instruction = instructionAt(isa, memory, address);
    if (!instruction) return undefined;
    if (instruction.kind === 'binary' && instruction.operation === 'mov' && isRegister(instruction.destination, SP))
      return 'value' in instruction.source ? BigInt(instruction.source.value) : undefined;
    address += instruction.size;
  }
  return undefined;
}

/** A symbol without a size grows with the address. */
function hasSize(frame: FrameView, code: NamedCode): boolean {
  return frame.functionAt(code.end)?.start !== code.start;
}

/** Older versions of TI's compiler give functions no size. One then reaches as far as the next symbol. */
function functionOf(frame: FrameView): NamedCode | undefined {
  const code = frame.function();
  if (!code || code.isLabel || hasSize(frame, code)) return code;
  let { end } = code;
  for (let stride = MAX_UNSIZED_FUNCTION / 2n; stride > 0n; stride /= 2n) {
    if (frame.functionAt(end + stride)?.start === code.start) end += stride;
  }
  return { ...code, end: end + 1n };
}

/** `entrySp` points at what the call pushed. */
function returnFromCall(entrySp: bigint, size: number, saved: Record<string, Saved>): Caller {
  return { cfa: entrySp + BigInt(size), saved: { ...saved, pc: { address: entrySp, size } } };
}

class Frames {
  /** By entry address. The code is kept to notice that it has changed. */
  private readonly analyses = new Map<bigint, { code: Buffer; analysis?: FunctionAnalysis }>();

  constructor(private readonly variant: Variant) {}

  /** Compilers describe the reset handler and interrupt handlers as if they had been called. */
  enteredByHardware(frame: FrameView): Caller | undefined {
    const code = functionOf(frame);
    if (!code) return undefined;
    if (BigInt(codeAt(frame.memory, BigInt(RESET_VECTOR), 2) ?? -1) === code.start) {
      return { cfa: frame.sp, saved: { pc: { value: 0n } } };
    }
    return this.isHandler(frame, code) ? this.callerOf(frame) : undefined;
  }

  /** Comes before the tables, which leave out the pushes of TI's `__delay_cycles`, and some of mspgcc's. */
  ofFunction(frame: FrameView): Caller | undefined {
    const code = frame.function();
    const caller = code && !code.isLabel ? this.fromEntry(frame) : undefined;
    if (!code || !caller || hasSize(frame, code)) return caller;
    // TI's assembler calls every label a function.
    const place = caller.saved.pc;
    const returnAddress =
      !(place instanceof Unknown) && 'address' in place ? wordAt(frame, place.address, place.size ?? 2) : 0n;
    return callBefore(this.variant, returnAddress, frame.memory) === code.start ? caller : undefined;
  }

  callerOf(frame: FrameView): Caller | undefined {
    const code = frame.function();
    if (!code || hasSize(frame, code)) return this.fromEntry(frame) ?? this.fromReturn(frame);
    // A label of assembly code need not begin a function.
    const caller = this.fromReturn(frame);
    if (caller) return caller;
    const guess = this.fromEntry(frame);
    return guess && { ...guess, guessed: true };
  }

  /** By what the function has done since it was entered. */
  private fromEntry(frame: FrameView): Caller | undefined {
    const code = functionOf(frame);
    const analysis = code && this.analysisOf(frame.memory, code);
    const state = analysis?.states.get(Number(frame.pc));
    const entrySp = state && entryStackPointer(frame, state);
    if (!code || !analysis || !state || entrySp === undefined) return undefined;
    const isHandler = this.isHandler(frame, code);
    const saved: Record<string, Saved> = {};
    for (const register of GENERAL_REGISTERS.filter((one) => isHandler || isCalleeSaved(one))) {
      const isOriginal = (value: Sum): boolean => value.register === register && value.offset === 0;
      const current = state.registers[register];
      if (isSum(current) && isOriginal(current)) continue;
      const slot = state.slots.find(({ at, value }) => at.register === SP && isSum(value) && isOriginal(value));
      saved[CPU_REGISTERS[register]] = slot
        ? { address: entrySp + BigInt(slot.at.offset), size: slot.size }
        : Unknown.notSaved;
    }
    if (isHandler) return this.returnFromInterrupt(frame, entrySp, saved);
    return returnFromCall(entrySp, analysis.exit ? sizeOf(analysis.exit.width) : this.variant.codePointerSize, saved);
  }

  /** By what the code will do before it returns. This covers the shared `__mspabi_func_epilog_*` stubs. */
  private fromReturn(frame: FrameView): Caller | undefined {
    const found = findReturn(this.variant.isa, frame.memory, Number(frame.pc));
    const sp = found?.state.registers[SP];
    if (!found || !isSum(sp)) return undefined;
    const { state, exit, passesCall } = found;
    const valueOf = ({ register, offset }: Sum): bigint => registerOf(frame, CPU_REGISTERS[register]) + BigInt(offset);
    const saved: Record<string, Saved> = {};
    for (const register of GENERAL_REGISTERS.filter((one) => exit.kind === 'reti' || isCalleeSaved(one))) {
      const value = state.registers[register];
      let place: Saved = Unknown.notSaved;
      if (isSum(value) && value.offset === 0) place = { register: CPU_REGISTERS[value.register] };
      // What will be loaded from under SP has yet to be stored.
      if (value && !isSum(value) && valueOf(value.from) >= frame.sp)
        place = { address: valueOf(value.from), size: value.size };
      saved[CPU_REGISTERS[register]] = place;
    }
    const size = exit.kind === 'reti' ? 4 : sizeOf(exit.width);
    const entrySp = valueOf(sp) - BigInt(size);
    const caller =
      exit.kind === 'reti' ? this.returnFromInterrupt(frame, entrySp, saved) : returnFromCall(entrySp, size, saved);
    return { ...caller, guessed: passesCall };
  }

  /** The CPU pushed PC and then SR, which on the MSP430X has bits 19:16 of PC on top. */
  private returnFromInterrupt(frame: FrameView, entrySp: bigint, saved: Record<string, Saved>): Caller {
    let [sr, pc]: Saved[] = [{ address: entrySp }, { address: entrySp + 2n }];
    if (this.variant.isa === 'msp430x') {
      const status = wordAt(frame, entrySp, 2);
      [sr, pc] = [{ value: status & 0xfffn }, { value: ((status >> 12n) << 16n) | wordAt(frame, entrySp + 2n, 2) }];
    }
    return { cfa: entrySp + 4n, saved: { ...saved, sr, pc }, interrupted: true, keepsOthers: true };
  }

  /** A handler ends in `RETI`. One that never returns, such as a trap for unused vectors, is known by its vector. */
  private isHandler({ memory }: FrameView, code: NamedCode): boolean {
    const exit = this.analysisOf(memory, code)?.exit;
    if (exit) return exit.kind === 'reti';
    for (let vector = FIRST_VECTOR; vector < RESET_VECTOR; vector += 2) {
      if (codeAt(memory, BigInt(vector), 2) === Number(code.start)) return true;
    }
    return false;
  }

  private analysisOf(memory: Memory, range: NamedCode): FunctionAnalysis | undefined {
    const code = memory.read(range.start, Math.min(Number(range.end - range.start), 1 << 20));
    let entry = this.analyses.get(range.start);
    if (!entry?.code.equals(code)) {
      entry = { code: Buffer.from(code), analysis: analyseFunction(this.variant.isa, memory, range) };
      this.analyses.set(range.start, entry);
    }
    return entry.analysis;
  }
}

/** From SP where its distance is known, and otherwise from a register that serves as a frame pointer. */
function entryStackPointer(frame: FrameView, state: SymbolicState): bigint | undefined {
  for (const register of [SP, ...GENERAL_REGISTERS]) {
    const value = state.registers[register];
    if (!isSum(value) || value.register !== SP) continue;
    const current = readInteger(frame.registers, CPU_REGISTERS[register]);
    if (!(current instanceof Unknown)) return current - BigInt(value.offset);
  }
  return undefined;
}
