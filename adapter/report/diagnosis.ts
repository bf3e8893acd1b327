// Why a program died, from evidence. Where that runs out, the sentence says only what is known.
import { Disassembler, type Instruction } from '../disassembly/disassembler';
import type { Signal } from '../targets/target';
import { FRAMES_EXAMINED, isOwnFrame } from '../threads/own-frames';
import type { Stack } from '../unwind/stack';
import { abortCause } from './abort-causes';
import type { Cause } from './crash-report';
import { type Crashed, type Evidence, type Fault, labelOf, placeOf, type Verdict } from './evidence';
import { FINDERS } from './finders';
import { busCause, overflowsStack, segmentationCause, stackOverflow } from './memory-causes';

/** Where the CPU has no trap for it, the compiler's library raises the signal. */
const DIVISION_HANDLER = /^__aeabi_[il]div0$/;
const TRAPS_WITHOUT_INSTRUCTION = /^TRAP_(TRACE|BRANCH|HWBKPT|PERF)$/;

function arithmeticCause({ dump, frames, instruction }: Evidence, { code }: Signal): Verdict | undefined {
  const { instructions } = dump.architecture;
  const divisor = instruction && instructions.divisor?.(instruction, dump.faultingThread.registers(), dump.memory);
  const isInteger = code?.name === 'FPE_INTDIV';
  if (
    divisor === 0n ||
    (isInteger && !instructions.divisor) ||
    frames.slice(0, 8).some(({ name = '' }) => DIVISION_HANDLER.test(name))
  ) {
    return { kind: 'division-by-zero', what: 'An integer was divided by zero' };
  }
  if (divisor !== undefined) return { kind: 'arithmetic', what: 'An integer division overflowed' };
  if (isInteger) return { kind: 'arithmetic', what: 'An integer division overflowed or was by zero' };
  if (code?.name === 'FPE_FLTDIV')
    return { kind: 'division-by-zero', what: 'A floating-point number was divided by zero' };
  return code?.name?.startsWith('FPE_')
    ? { kind: 'arithmetic', what: 'An arithmetic trap was taken', detail: code.meaning }
    : undefined;
}

function faultCause(evidence: Evidence, signal: Signal): Verdict | undefined {
  const text = evidence.instruction?.text;
  const detail = text && `\`${text}\``;
  if (signal.name === 'SIGFPE') return arithmeticCause(evidence, signal);
  if (signal.sender !== undefined) return undefined;
  switch (signal.name) {
    case 'SIGSEGV':
      return segmentationCause(evidence, signal);
    case 'SIGBUS':
      return busCause(evidence, signal);
    case 'SIGILL':
      return { kind: 'illegal-instruction', what: 'An illegal instruction was run', detail };
    case 'SIGTRAP':
      return TRAPS_WITHOUT_INSTRUCTION.test(signal.code?.name ?? '')
        ? { kind: 'trap', what: 'A debug trap was taken', detail: signal.code?.meaning }
        : { kind: 'trap', what: 'A trap or breakpoint instruction was run' };
    default:
      return undefined;
  }
}

/** A crash handler hides the first signal, but not the frames that it interrupted. */
function handledCause(evidence: Evidence, verdict: Verdict): Verdict {
  const { frames } = evidence;
  if (verdict.from !== undefined) return verdict;
  const from = frames.findIndex(({ kind }) => kind === 'signal') + 1;
  if (from === 0 || from === frames.length || verdict.message !== undefined) return verdict;
  if (overflowsStack(evidence, frames.slice(from))) return stackOverflow(evidence, from);
  return { ...verdict, what: `${verdict.what} in a handler, after being interrupted`, from };
}

function findCause(evidence: Evidence): Verdict {
  const { signal, process } = evidence.dump;
  if (!signal) {
    const verdict = handledCause(evidence, { kind: 'no-signal', what: 'The program stopped' });
    return { ...verdict, detail: verdict.detail ?? 'no signal is recorded' };
  }
  const named = `${signal.name} (${signal.meaning.toLowerCase()})`;
  // A sender in another PID namespace is given as 0.
  if (signal.sender !== undefined && signal.sender !== process.id && signal.code?.name !== 'SI_TKILL') {
    const sender = signal.sender === 0 ? 'Another process' : `Process ${signal.sender}`;
    return { kind: 'sent-signal', what: `${sender} stopped the program with ${named}` };
  }
  if (signal.name === 'SIGABRT') {
    const verdict = abortCause(evidence);
    return verdict.kind === 'abort' ? handledCause(evidence, verdict) : verdict;
  }
  const fault = faultCause(evidence, signal);
  if (fault) return fault;
  if (signal.sender !== undefined)
    return handledCause(evidence, { kind: 'sent-signal', what: `The program raised ${named}` });
  return {
    kind: 'signal',
    what: `The program received ${named}`,
    detail: signal.code?.name === 'SI_KERNEL' ? undefined : signal.code?.meaning,
  };
}

/** These happen in the C library by their nature, so naming it adds nothing. */
const RAISED_KINDS: readonly Cause['kind'][] = [
  'assertion',
  'abort',
  'uncaught-exception',
  'sent-signal',
  'stack-overflow',
];

function causeFrom(evidence: Evidence, verdict: Verdict): Cause {
  const { kind, what, detail, from = 0, message, exceptionType, findings } = verdict;
  const suspects = evidence.frames.slice(from);
  const first = suspects.at(0);
  const culprit = suspects.find(isOwnFrame) ?? first;
  const isInLibrary = first && first !== culprit && !RAISED_KINDS.includes(kind);
  const within = isInLibrary ? ` ${first.name ?? first.module?.name ?? labelOf(first)}, called from` : '';
  const where = culprit ? ` in${within} ${placeOf(culprit)}` : '';
  const summary = `${what}${where}${detail ? `: ${detail.split('\n')[0].replace(/\.$/, '')}` : ''}.`;
  return {
    kind,
    summary,
    message,
    exceptionType,
    frame: culprit && evidence.frames.indexOf(culprit),
    findings: findings?.length ? findings : undefined,
  };
}

const FAULT_SIGNALS = ['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGTRAP'];

function evidenceOf(dump: Crashed, stack: Stack): Evidence {
  const { signal } = dump;
  const isFault = signal && signal.sender === undefined && FAULT_SIGNALS.includes(signal.name);
  const fault: Fault | undefined = isFault ? { signal, level: 0 } : undefined;
  return { dump, stack, frames: stack.frames(0, FRAMES_EXAMINED), fault };
}

async function withFindings(evidence: Evidence, first: Verdict): Promise<Verdict> {
  let verdict = first;
  const findings = [...(first.findings ?? [])];
  for (const { when, load } of FINDERS) {
    const inquiry = { ...evidence, verdict, findings };
    if (!when(inquiry)) continue;
    const find = await load();
    for (const { revision, ...finding } of await find(inquiry)) {
      verdict = { ...verdict, ...revision };
      findings.push(finding);
    }
  }
  return { ...verdict, findings };
}

/** The `frame` of the cause, which never depends on the instruction. */
export function blamedLevel(dump: Crashed, stack: Stack): number | undefined {
  const evidence = evidenceOf(dump, stack);
  return causeFrom(evidence, findCause(evidence)).frame;
}

const isAboutInstruction = (signal?: Signal) => signal?.name === 'SIGILL' || signal?.name === 'SIGFPE';

/** Nothing when it cannot be read. */
export async function faultingInstruction(dump: Crashed, stack: Stack): Promise<Instruction | undefined> {
  // Some CPUs leave the PC after the instruction that trapped, but then `si_addr` has it.
  const address = (isAboutInstruction(dump.signal) ? dump.signal?.address : undefined) ?? stack.top?.pc;
  const instruction = address === undefined ? undefined : (await Disassembler.load(dump)).at(address);
  return instruction?.bytes.length ? instruction : undefined;
}

/** `stack` is the faulting thread's. Only an overflow is unwound to its end. */
export async function causeOf(dump: Crashed, stack: Stack): Promise<Cause> {
  const instruction = isAboutInstruction(dump.signal) ? await faultingInstruction(dump, stack) : undefined;
  const evidence = { ...evidenceOf(dump, stack), instruction };
  return causeFrom(evidence, await withFindings(evidence, findCause(evidence)));
}
