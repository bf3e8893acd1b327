// The contexts that FreeRTOS and Zephyr save on Cortex-M, below the CPU's own frame (Armv7-M manual, B1.5.6).
import { attempt, known } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { Saved } from '../frames';
import type { FreeRtosPort, KernelRecord, TaskContext, TaskHost, TaskRules } from '../tasks';
import { savedInOrder } from '../unwinding/frame-helpers';

const Xpsr = { exception: 0x1ffn, realigned: 1n << 9n, thumb: 1n << 24n };
const PENDSV = 14n;
/** The bits of `EXC_RETURN` that are fixed for a return to thread mode on the process stack. */
const TO_TASK = { mask: 0xffffff8en, bits: 0xffffff8cn };
const NO_FLOATING_POINT = 1n << 4n;
const CONTROL_FPCA = 1n << 2n;

const CALLEE_SAVED = numbered('r', 8, 4);
const BASIC_FRAME = ['r0', 'r1', 'r2', 'r3', 'r12', 'lr', 'pc', 'xpsr'];
const LOW_FLOATS = [...numbered('s', 16), 'fpscr'];
const HIGH_FLOATS = numbered('s', 16, 16);
const FLOATING_POINT_FRAME = 0x48n;
const KEYS = numbered('key', 4);

/** The words from `pxTopOfStack` up. Then come s16 to s31 if `excReturn` says so, and the CPU's frame. */
const ON_STACK = [
  CALLEE_SAVED, // Cortex-M3, and M0 in older releases
  [...CALLEE_SAVED, 'excReturn'], // M4F and M7
  ['excReturn', ...CALLEE_SAVED], // M0
  ['psplim', 'excReturn', ...CALLEE_SAVED], // Armv8-M
  ['secure', 'psplim', 'excReturn', ...CALLEE_SAVED], // with TrustZone
  [...KEYS, 'psplim', 'excReturn', ...CALLEE_SAVED], // with pointer authentication
  [...KEYS, 'secure', 'psplim', 'excReturn', ...CALLEE_SAVED],
];
/** The same for ports that use the MPU, where the task's block has no `ulContext`. */
const ON_STACK_WITH_MPU = [
  ['control', ...CALLEE_SAVED],
  ['control', ...CALLEE_SAVED, 'excReturn'],
  ['psplim', 'control', 'excReturn', ...CALLEE_SAVED],
  ['secure', 'psplim', 'control', 'excReturn', ...CALLEE_SAVED],
];
/** The words of `ulContext` that end at `pxTopOfStack`. Any floating-point registers come before them. */
const IN_BLOCK = [
  ['control', ...CALLEE_SAVED, 'excReturn', 'psp', ...BASIC_FRAME],
  [...CALLEE_SAVED, ...BASIC_FRAME, 'psp', 'control', 'excReturn'],
  [...CALLEE_SAVED, ...BASIC_FRAME, 'psp', 'psplim', 'control', 'excReturn'],
  [...CALLEE_SAVED, ...BASIC_FRAME, 'secure', 'psp', 'psplim', 'control', 'excReturn'],
];

const wordAt = ({ memory }: TaskHost, address: bigint) => known(readUnsigned(memory, address));
const sizeOf = (words: readonly string[]) => BigInt(4 * words.length);
const placeOf = (name: string, words: readonly string[], start: bigint) => start + BigInt(4 * words.indexOf(name));

/** The CPU pushed its frame at `psp`. `copy` is where its first eight words are to be read. */
function withFrame(
  host: TaskHost,
  others: Record<string, Saved>,
  { psp, hasFloats, copy = psp }: { psp: bigint; hasFloats: boolean; copy?: bigint },
): TaskContext | undefined {
  const status = wordAt(host, placeOf('xpsr', BASIC_FRAME, copy));
  const pc = wordAt(host, placeOf('pc', BASIC_FRAME, copy)) & ~1n;
  if (!(status & Xpsr.thumb) || status & Xpsr.exception || !host.isCode(pc)) return undefined;
  const floats = psp + sizeOf(BASIC_FRAME);
  const sp = { value: floats + (hasFloats ? FLOATING_POINT_FRAME : 0n) + (status & Xpsr.realigned ? 4n : 0n) };
  const saved = {
    ...others,
    ...savedInOrder(BASIC_FRAME, copy, 4),
    ...(hasFloats && savedInOrder(LOW_FLOATS, floats, 4)),
    pc: { value: pc },
    sp,
    psp: sp,
  };
  return { saved };
}

/** Nothing when the port's word for `EXC_RETURN` holds something else. */
function savesFloats(host: TaskHost, words: readonly string[], start: bigint): boolean | undefined {
  if (!words.includes('excReturn')) return false;
  const excReturn = wordAt(host, placeOf('excReturn', words, start));
  return (excReturn & TO_TASK.mask) === TO_TASK.bits ? !(excReturn & NO_FLOATING_POINT) : undefined;
}

function portOnStack(host: TaskHost, words: readonly string[]): FreeRtosPort {
  return (top) => {
    const hasFloats = savesFloats(host, words, top);
    if (hasFloats === undefined) return undefined;
    const all = hasFloats ? [...words, ...HIGH_FLOATS] : words;
    const context = withFrame(host, savedInOrder(all, top, 4), { psp: top + sizeOf(all), hasFloats });
    return context && { ...context, isDoubtful: !words.includes('excReturn') };
  };
}

function portInBlock(host: TaskHost, words: readonly string[]): FreeRtosPort {
  return (top) => {
    const start = top - sizeOf(words);
    const hasFloats = savesFloats(host, words, start);
    if (hasFloats === undefined) return undefined;
    const all = hasFloats ? [...HIGH_FLOATS, ...LOW_FLOATS, ...words] : words;
    const frame = { psp: wordAt(host, placeOf('psp', words, start)), hasFloats, copy: placeOf('r0', words, start) };
    return withFrame(host, savedInOrder(all, top - sizeOf(all), 4), frame);
  };
}

function freeRtosPorts(host: TaskHost, block?: KernelRecord): FreeRtosPort[] {
  if (block?.find('xMPUSettings.ulContext')) return IN_BLOCK.map((words) => portInBlock(host, words));
  return (block?.find('xMPUSettings') ? ON_STACK_WITH_MPU : ON_STACK).map((words) => portOnStack(host, words));
}

/** Older releases keep a copy of `CONTROL.FPCA`, and not of `EXC_RETURN`. */
function zephyrSavedFloats(thread: KernelRecord): boolean {
  const excReturn = thread.find('arch.mode_exc_return');
  if (excReturn) return !(excReturn.number() & NO_FLOATING_POINT);
  return ((thread.find('arch.mode')?.number() ?? 0n) & CONTROL_FPCA) !== 0n;
}

function zephyrContext(host: TaskHost, thread: KernelRecord): TaskContext | undefined {
  const [first, psp] = [thread.find('callee_saved.v1'), thread.find('callee_saved.psp')];
  // A kernel that has a handle switches by other code, which leaves `callee_saved` unused.
  if (!first || !psp || thread.find('switch_handle')) return undefined;
  const floats = thread.find('arch.preempt_float');
  const hasFloats = floats !== undefined && zephyrSavedFloats(thread);
  const others = {
    ...savedInOrder(CALLEE_SAVED, first.address, 4),
    ...(hasFloats && savedInOrder(HIGH_FLOATS, floats.address, 4)),
  };
  return withFrame(host, others, { psp: psp.number(), hasFloats });
}

function isSwitching(registers: RegisterValues): boolean {
  return attempt(() => known(readInteger(registers, 'xpsr')) & Xpsr.exception) === PENDSV;
}

export const taskRules: TaskRules = { freeRtosPorts, zephyrContext, isSwitching };
