// The frame that a Cortex-M pushes on an exception (Armv7-M Architecture Reference Manual, B1.5.6 to B1.5.8).
import { Unknown, UnknownError } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { Caller, FrameView, Saved, Trampoline } from '../frames';
import { registerOf, savedInOrder, wordAt } from '../unwinding/frame-helpers';

const LOWEST_EXC_RETURN = 0xffffff80n;
/** `lr` has this value, with the Thumb bit, after a reset. */
const RESET_LR = 0xfffffffen;
/** The first and the last two are Armv8-M's ES, DCRS and S. In Armv7-M they are always set. */
const ExcReturn = {
  secureHandler: 1n,
  processStack: 1n << 2n,
  noFloatingPoint: 1n << 4n,
  noExtraState: 1n << 5n,
  secureStack: 1n << 6n,
};
const XPSR_THUMB = 1n << 24n;
const XPSR_REALIGNED = 1n << 9n;

const BASIC_FRAME = 0x20n;
const FLOATING_POINT_FRAME = 0x48n;
/** Armv8-M, leaving the secure state: a signature, a reserved word and r4 to r11. */
const EXTRA_STATE = 0x28n;
/** Armv8-M, where the floating-point registers are treated as secure: s16 to s31. */
const EXTRA_FLOATING_POINT = 0x40n;

const VECTOR_TABLE_ALIGNMENT = 128n;

const FPCCR = 0xe000ef34n;
const FPCAR = 0xe000ef38n;
const FPCCR_LSPACT = 1n;
const FPCCR_TS = 1n << 26n;

/** With lazy stacking, the room for s0 to s15 is filled only once a handler uses the FPU. */
function floatingPointRegisters({ memory, threadRegisters }: FrameView, area: bigint): Record<string, Saved> {
  const names = [...numbered('s', 16), 'fpscr'];
  const control = readUnsigned(memory, FPCCR);
  if (control instanceof Unknown) return Object.fromEntries(names.map((name) => [name, Unknown.unavailable]));
  const isPending = control & FPCCR_LSPACT && readUnsigned(memory, FPCAR) === area;
  if (!isPending) return savedInOrder(names, area, 4);
  const untouched = (name: string): Saved => {
    const value = readInteger(threadRegisters, name);
    return value instanceof Unknown ? value : { value };
  };
  return Object.fromEntries(names.map((name) => [name, untouched(name)]));
}

function floatingPointSize({ memory }: FrameView, isSecure: boolean): bigint {
  const control = readUnsigned(memory, FPCCR);
  const hasExtra = isSecure && !(control instanceof Unknown) && (control & FPCCR_TS) !== 0n;
  return FLOATING_POINT_FRAME + (hasExtra ? EXTRA_FLOATING_POINT : 0n);
}

function restore(frame: FrameView): Caller {
  const excReturn = frame.pc;
  const isSecure = (excReturn & ExcReturn.secureStack) !== 0n;
  // Each security state has its own stack pointers, and a thread has only those of the handler's.
  if (frame.returnAddress !== undefined && isSecure !== ((frame.returnAddress & ExcReturn.secureHandler) !== 0n))
    throw new UnknownError(Unknown.unavailable);
  const stack = excReturn & ExcReturn.processStack ? registerOf(frame, 'psp') : frame.sp;
  const hasExtraState = isSecure && !(excReturn & ExcReturn.noExtraState);
  const hasFloatingPoint = !(excReturn & ExcReturn.noFloatingPoint);
  const basic = hasExtraState ? stack + EXTRA_STATE : stack;
  const status = { address: basic + 0x1cn };
  const padding = wordAt(frame, status.address) & XPSR_REALIGNED ? 4n : 0n;
  const sp = { value: basic + BASIC_FRAME + (hasFloatingPoint ? floatingPointSize(frame, isSecure) : 0n) + padding };
  const saved = {
    ...(hasExtraState && savedInOrder(numbered('r', 8, 4), stack + 8n, 4)),
    ...savedInOrder(['r0', 'r1', 'r2', 'r3', 'r12', 'lr', 'pc'], basic, 4),
    ...(hasFloatingPoint && floatingPointRegisters(frame, basic + BASIC_FRAME)),
    xpsr: status,
    cpsr: status,
    sp,
    ...(excReturn & ExcReturn.processStack ? { psp: sp, msp: { value: frame.sp } } : { msp: sp }),
  };
  return { cfa: frame.sp, saved, interrupted: true };
}

/** Elsewhere such an address is a small negative number. Some stubs call xPSR `cpsr`, and some dumps have neither. */
function mayBeCortexM(registers: RegisterValues): boolean {
  const status = readInteger(registers, 'cpsr');
  return status instanceof Unknown || (status & XPSR_THUMB) !== 0n;
}

const exceptionReturn: Trampoline = { name: '<exception handler called>', restore, existsFor: mayBeCortexM };

/** A handler is entered with `EXC_RETURN` in place of a return address. */
export function exceptionReturnAt(pc: bigint): Trampoline | undefined {
  return pc >= LOWEST_EXC_RETURN && pc < RESET_LR ? exceptionReturn : undefined;
}

/** A vector table starts with an aligned stack pointer and the reset handler's Thumb address (B1.5.3). */
export function resetAddress(table: bigint, memory: Memory): bigint | undefined {
  if (table % VECTOR_TABLE_ALIGNMENT !== 0n) return undefined;
  const [stack, handler] = [readUnsigned(memory, table), readUnsigned(memory, table + 4n)];
  if (stack instanceof Unknown || handler instanceof Unknown) return undefined;
  return stack !== 0n && stack % 4n === 0n && handler & 1n ? handler : undefined;
}
