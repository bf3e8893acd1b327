// The fault that a crash handler was called for. The kernel describes it in the signal frame, which is found by the
// `pc` and `sp` that it saved: above the handler if that is still running, and else wherever the handler left it.
import type { SavedTrap, SignalFrameLayout } from '../arch/faults';
import { rangeAt } from '../base/search';
import { hex } from '../base/text';
import { attempt } from '../base/unknown';
import { encodeInteger } from '../binary/integers';
import { readUnsigned } from '../binary/memory';
import { errorOffset, faultSignal, isFaultSignal, parseSiginfo } from '../targets/linux/signals';
import type { Signal } from '../targets/target';
import type { Frame } from '../unwind/frame';
import type { Finding } from './crash-report';
import { type Crashed, type Fault, placeOf, spOf } from './evidence';
import { occurrences, occurrencesInData } from './memory-search';

/** With every vector register in it, on any CPU. */
const LARGEST_SIGNAL_FRAME = 96n << 10n;
/** More than any CPU's CFA lies above its `sp`. */
const CFA_SLACK = 256n;
const SIGINFO_SIZE = 128;
const LARGEST_PID = 1 << 22;
const SENDS_SIGNAL = /^_*(GI_)?_*(raise|gsignal|abort|(pthread_|tg|t)?kill|sigqueue|syscall)(_\w+)?$/;

interface Recorded {
  readonly signal: Signal;
  readonly proof: string;
}

export interface FirstFault extends Fault {
  readonly finding: Finding;
}

const isMemorySignal = (name?: string) => name === 'SIGSEGV' || name === 'SIGBUS';
const areAlike = (a: string, b?: string) => a === b || (isMemorySignal(a) && isMemorySignal(b));

/** As the kernel would have told it, from what is mapped at the address. */
function pageFault(dump: Crashed, address: bigint, isWrite: boolean | undefined, pc: bigint): Signal {
  const region = rangeAt(dump.regions(), dump.architecture.core.untag?.(address) ?? address);
  if (!region) return faultSignal('SIGSEGV', 'SEGV_MAPERR', address);
  const isAllowed = address === pc ? region.executable : region.writable || (region.readable && isWrite === false);
  if (!isAllowed) return faultSignal('SIGSEGV', 'SEGV_ACCERR', address);
  return region.file ? faultSignal('SIGBUS', 'BUS_ADRERR', address) : faultSignal('SIGSEGV', 'SEGV_MAPERR', address);
}

function agrees(dump: Crashed, info: Signal, trap: SavedTrap, pc: bigint): boolean {
  const plain = (address: bigint) => dump.architecture.core.untag?.(address) ?? address;
  if (!areAlike(trap.signal, info.name)) return false;
  if (trap.address !== undefined) return info.address !== undefined && plain(info.address) === plain(trap.address);
  return info.code?.name === trap.code && (info.address ?? pc) === pc;
}

/** Whether it describes a signal that came from outside, and is not just what the stack held. */
function isAsynchronous({ code, sender }: Signal): boolean {
  return sender === undefined
    ? code?.name === 'SI_TIMER' || code?.name === 'SI_KERNEL'
    : sender > 0 && sender < LARGEST_PID;
}

function recordedAt(dump: Crashed, layout: SignalFrameLayout, at: bigint, pc: bigint): Recorded | undefined {
  const { memory, architecture } = dump;
  const infoAt = layout.siginfoAt(at, memory);
  const isInfo = readUnsigned(memory, infoAt + BigInt(errorOffset(architecture)), 4) === 0n;
  const info = isInfo ? parseSiginfo(memory.read(infoAt, SIGINFO_SIZE), architecture) : undefined;
  const isFault = info?.code?.name !== undefined && info.code.number > 0 && isFaultSignal(info);
  const byInfo = isFault
    ? { signal: info, proof: `The signal frame's \`siginfo_t\`, at ${hex(infoAt)}, says so.` }
    : undefined;
  if (!layout.trap) return byInfo;
  if (byInfo && !isMemorySignal(byInfo.signal.name) && byInfo.signal.address === pc) return byInfo;

  const trap = layout.trap(at, memory);
  if (!trap) return undefined;
  // On Arm, QEMU's user mode saves no address beside the `siginfo_t`.
  if (byInfo && !trap.isCurrent && trap.address === 0n) return byInfo;
  if (byInfo && agrees(dump, byInfo.signal, trap, pc))
    return { ...byInfo, signal: { ...byInfo.signal, address: trap.address ?? byInfo.signal.address } };
  const isRaisedAgain = areAlike(trap.signal, dump.signal?.name);
  if (info && isAsynchronous(info) && (!isRaisedAgain || !trap.isCurrent)) return undefined;
  // Zero is also the address of a thread that has never faulted.
  if (!trap.isCurrent && !(isRaisedAgain && trap.address)) return undefined;
  const { signal: name, code, address, isWrite, fields } = trap;
  const signal =
    code || address === undefined ? faultSignal(name, code, address) : pageFault(dump, address, isWrite, pc);
  return { signal, proof: `The signal frame has ${fields}.` };
}

/** The record in the first of `places` that saved the frame's `sp` too. */
function recordOf(dump: Crashed, frame: Frame, places: (pc: Uint8Array) => Iterable<bigint>): Recorded | undefined {
  const { faults, wordSize, byteOrder } = dump.architecture;
  const [layout, sp] = [faults?.().signalFrame, spOf(frame)];
  if (!layout || sp === undefined) return undefined;
  // It is `sp` that is searched for, since `pc` may be null.
  for (const savedSp of places(encodeInteger(sp, wordSize, byteOrder))) {
    const at = savedSp - layout.spOffset;
    if (at < 0n || readUnsigned(dump.memory, at) !== frame.pc) continue;
    const recorded = attempt(() => recordedAt(dump, layout, at, frame.pc));
    if (recorded) return recorded;
  }
  return undefined;
}

function firstFault(
  { signal, proof }: Recorded,
  frames: readonly Frame[],
  level: number,
  afterwards: string,
): FirstFault {
  const address = signal.address === undefined ? undefined : hex(signal.address);
  const code = signal.code?.name ? ` (${signal.code.name})` : '';
  const summary = `A handler caught the first signal, ${signal.name}${code}${address ? ` at ${address}` : ''}, in ${placeOf(frames[level])}.`;
  return {
    signal,
    level,
    finding: { kind: 'first-fault', summary, evidence: [proof, afterwards], frame: level, address },
  };
}

/** Below the outermost handler that was called for a fault. */
export function faultBelowHandler(dump: Crashed, frames: readonly Frame[]): FirstFault | undefined {
  for (let index = frames.length - 2; index > 0; index--) {
    if (frames[index].kind !== 'signal') continue;
    const start = frames[index - 1].stackAddress - CFA_SLACK;
    const { memory } = dump;
    const from = memory.read(start, 1).length > 0 ? start : start + CFA_SLACK;
    const above = (pattern: Uint8Array) =>
      occurrences(memory, { start: from, end: from + LARGEST_SIGNAL_FRAME }, pattern);
    const recorded = recordOf(dump, frames[index + 1], above);
    if (recorded)
      return firstFault(
        recorded,
        frames,
        index + 1,
        `The handler has not returned: frame ${index} is where it was called.`,
      );
  }
  return undefined;
}

/** Whether the thread stands in a function that sends a signal. */
export function isSending(frames: readonly Frame[]): boolean {
  return frames.slice(0, 5).some(({ name = '' }) => SENDS_SIGNAL.test(name));
}

/** A signal is blocked in its own handler. Raised there, it arrives when the handler has returned to the instruction. */
export function faultOfReturnedHandler(dump: Crashed, frames: readonly Frame[]): FirstFault | undefined {
  const top = frames.at(0);
  const sp = top && spOf(top);
  if (!top || sp === undefined || isSending(frames)) return undefined;
  const floor = rangeAt(dump.regions(), sp)?.start ?? sp;
  const start = sp - floor > LARGEST_SIGNAL_FRAME ? sp - LARGEST_SIGNAL_FRAME : floor;
  let recorded = recordOf(dump, top, (pattern) => occurrences(dump.memory, { start, end: sp }, pattern));
  // The handler may have had a stack of its own. A search for that is too slow for every thread, or every core of QEMU's.
  if (dump.signal?.code && top.threadRegisters === dump.faultingThread.registers())
    recorded ??= recordOf(dump, top, (pattern) => occurrencesInData(dump, pattern));
  const afterwards =
    'The handler raised the signal again and returned. Its frame has the same `pc` and `sp` as the thread.';
  return recorded && areAlike(recorded.signal.name, dump.signal?.name)
    ? firstFault(recorded, frames, 0, afterwards)
    : undefined;
}
