// Why a program died, from evidence. Where that runs out, the sentence says only what is known.
import { UserError } from '../base/errors';
import { Disassembler, type Instruction } from '../disassembly/disassembler';
import { isFaultSignal } from '../targets/linux/signals';
import type { Dump, Thread } from '../targets/target';
import { FRAMES_EXAMINED, isOwnFrame } from '../threads/own-frames';
import type { Frame } from '../unwind/frame';
import type { Stack } from '../unwind/stack';
import { abortCause } from './abort-causes';
import type { Cause, Finding } from './crash-report';
import { type Crashed, type Evidence, type Fault, labelOf, placeOf, type Verdict } from './evidence';
import { type Discovery, type Finder, FINDERS, type Inquiry } from './finders';
import type * as FirstFaults from './first-fault';
import type * as HardwareCauses from './hardware-causes';
import { isFromOutside, signalCause } from './signal-causes';

/** These happen in the C library by their nature, so naming it adds nothing. */
const RAISED_KINDS: readonly Cause['kind'][] = [
  'assertion',
  'abort',
  'uncaught-exception',
  'sent-signal',
  'stack-overflow',
];

/** Go's standard library may be at fault where the program has no frame. Its runtime only reports. */
const isOutsideGoRuntime = ({ kind, name = '' }: Frame) => kind !== 'signal' && !/^(runtime[./]|internal\/)/.test(name);

function causeFrom(evidence: Evidence, verdict: Verdict): Cause {
  const { kind, what, detail, from = 0, message, exceptionType, findings } = verdict;
  const suspects = evidence.frames.slice(from);
  const first = suspects.at(0);
  const culprit = suspects.find(isOwnFrame) ?? (first?.module?.isGo ? suspects.find(isOutsideGoRuntime) : first);
  const isInLibrary = first && first !== culprit && !RAISED_KINDS.includes(kind);
  const within = isInLibrary ? ` ${first.name ?? first.module?.name ?? labelOf(first)}, called from` : '';
  const where = culprit ? ` in${within} ${placeOf(culprit)}` : '';
  const summary = `${what}${where}${detail ? `: ${detail.split('\n')[0].replace(/[.!]$/, '')}` : ''}.`;
  return {
    kind,
    summary,
    message,
    exceptionType,
    frame: culprit && evidence.frames.indexOf(culprit),
    findings: findings?.length ? findings : undefined,
  };
}

/** All that needs no disassembler. `verdict` is there when the CPU's own registers gave it. */
interface Examined extends Evidence {
  readonly verdict?: Verdict;
  readonly findings?: readonly Finding[];
}

/** A stub reports these when the debugger itself has stopped the target. */
const STOP_SIGNALS = ['SIGTRAP', 'SIGINT'];

function inFirmware(evidence: Evidence): Examined | undefined {
  const { signal, process, panic } = evidence.dump;
  if (process.auxiliaryVector || (signal && !STOP_SIGNALS.includes(signal.name))) return undefined;
  // Firmware ends itself with an instruction that faults, which is then not the cause.
  const mayHaveFaulted = !panic || panic.kind === 'hardware-fault';
  const found = mayHaveFaulted && (require('./hardware-causes') as typeof HardwareCauses).hardwareCause(evidence);
  if (found) return { ...evidence, ...found };
  if (!panic) return undefined;
  const { kind, what, message, raisedBy } = panic;
  const from = evidence.frames.findIndex(({ name = '' }) => !raisedBy?.test(name));
  return { ...evidence, verdict: { kind, what, message, detail: message, from: Math.max(from, 0) } };
}

/** Whether a handler that was called for a fault met an end of its own, which is then the cause. */
function hasOwnEnd(evidence: Evidence, last: Fault | undefined): boolean {
  const { dump, frames } = evidence;
  // QEMU's cores do not tell a fault from a raised signal.
  if (last) return last.signal.code !== undefined || !firstFaults().isSending(frames);
  if (isFromOutside(dump)) return true;
  const abort = dump.signal?.name === 'SIGABRT' ? abortCause(evidence) : undefined;
  return abort !== undefined && abort.kind !== 'abort';
}

const firstFaults = () => require('./first-fault') as typeof FirstFaults;

function examine(dump: Crashed, stack: Stack): Examined {
  const { signal } = dump;
  const frames = stack.frames(0, FRAMES_EXAMINED);
  const evidence = { dump, stack, frames };
  const firmware = inFirmware(evidence);
  if (firmware) return firmware;

  const isFault = signal !== undefined && isFaultSignal(signal);
  const last = isFault && signal.sender === undefined ? { signal, level: 0 } : undefined;
  const caught = frames.some(({ kind }) => kind === 'signal')
    ? firstFaults().faultBelowHandler(dump, frames)
    : undefined;
  if (caught) return { ...evidence, fault: hasOwnEnd(evidence, last) ? last : caught, findings: [caught.finding] };
  const mayBeRaised = isFault && !isFromOutside(dump) && (!last || !signal.code);
  const raisedAgain = mayBeRaised ? firstFaults().faultOfReturnedHandler(dump, frames) : undefined;
  return { ...evidence, fault: raisedAgain ?? last, findings: raisedAgain && [raisedAgain.finding] };
}

function verdictOf(examined: Examined): Verdict {
  return examined.verdict ?? { ...signalCause(examined), findings: examined.findings };
}

/** Damaged debug information or memory costs only the findings that needed it. */
async function discoveries(find: Finder, inquiry: Inquiry): Promise<readonly Discovery[]> {
  try {
    return await find(inquiry);
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}

async function withFindings(evidence: Evidence, first: Verdict): Promise<Verdict> {
  let verdict = first;
  const findings = [...(first.findings ?? [])];
  for (const { when, load } of FINDERS) {
    const inquiry = { ...evidence, verdict, findings };
    if (!when(inquiry)) continue;
    for (const { revision, ...finding } of await discoveries(load(), inquiry)) {
      verdict = { ...verdict, ...revision };
      findings.push(finding);
    }
  }
  return { ...verdict, findings };
}

/** The `frame` of the cause, which never depends on the instruction. */
export function blamedLevel(dump: Crashed, stack: Stack): number | undefined {
  const examined = examine(dump, stack);
  return causeFrom(examined, verdictOf(examined)).frame;
}

const isAboutInstruction = (fault?: Fault) => fault?.signal.name === 'SIGILL' || fault?.signal.name === 'SIGFPE';

/** Nothing when it cannot be read. */
async function faultingInstruction({ dump, frames, fault }: Evidence): Promise<Instruction | undefined> {
  // Some CPUs leave the PC after the instruction that trapped, but then `si_addr` has it.
  const address = (isAboutInstruction(fault) ? fault?.signal.address : undefined) ?? frames.at(fault?.level ?? 0)?.pc;
  const instruction = address === undefined ? undefined : (await Disassembler.load(dump)).at(address);
  return instruction?.bytes.length ? instruction : undefined;
}

async function causeIn(evidence: Examined): Promise<Cause> {
  return causeFrom(evidence, await withFindings(evidence, verdictOf(evidence)));
}

/** `stack` is the faulting thread's. Only an overflow is unwound to its end. With no signal, firmware's fault is found. */
export async function causeOf(dump: Crashed, stack: Stack): Promise<Cause> {
  const examined = examine(dump, stack);
  const instruction = isAboutInstruction(examined.fault) ? await faultingInstruction(examined) : undefined;
  return causeIn({ ...examined, instruction });
}

export async function causeAndInstruction(
  dump: Crashed,
  stack: Stack,
): Promise<{ cause: Cause; instruction?: Instruction }> {
  const examined = examine(dump, stack);
  const instruction = await faultingInstruction(examined);
  return { cause: await causeIn({ ...examined, instruction }), instruction };
}

/** A handler that kills its own process cannot take the signal itself, so the kernel dumps from another thread. */
export function threadThatFaulted(dump: Dump, stackOf: (id: number) => Stack): Thread {
  const { signal, faultingThread } = dump;
  if (signal?.code?.name !== 'SI_USER' || isFromOutside(dump)) return faultingThread;
  const hasFaulted = (thread: Thread) => {
    const frames = stackOf(thread.id).frames(0, FRAMES_EXAMINED);
    return firstFaults().faultBelowHandler(dump, frames) ?? firstFaults().faultOfReturnedHandler(dump, frames);
  };
  return [faultingThread, ...dump.threads()].find(hasFaulted) ?? faultingThread;
}
