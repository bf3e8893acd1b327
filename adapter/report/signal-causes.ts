// What kind of death a signal means.
import type { Signal } from '../targets/target';
import { abortCause } from './abort-causes';
import type { Crashed, Evidence, Verdict } from './evidence';
import { busCause, overflowsStack, segmentationCause, stackOverflow } from './memory-causes';

/** Where the CPU has no trap for it, the compiler's library raises the signal. */
const DIVISION_HANDLER = /^__aeabi_[il]div0$/;
const TRAPS_WITHOUT_INSTRUCTION = /^TRAP_(TRACE|BRANCH|HWBKPT|PERF)$/;

function arithmeticCause({ dump, frames, fault, instruction }: Evidence, { code }: Signal): Verdict | undefined {
  const { instructions } = dump.architecture;
  const registers = frames.at(fault?.level ?? 0)?.registers ?? dump.faultingThread.registers();
  const divisor = instruction && instructions.divisor?.(instruction, registers, dump.memory);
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
  switch (signal.name) {
    case 'SIGFPE':
      return arithmeticCause(evidence, signal);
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

/** Where nothing records the signal that a handler was called for, there are still the frames that it interrupted. */
function handledCause(evidence: Evidence, verdict: Verdict): Verdict {
  const { frames } = evidence;
  if (verdict.from !== undefined) return verdict;
  const from = frames.findIndex(({ kind }) => kind === 'signal') + 1;
  if (from === 0 || from === frames.length || verdict.message !== undefined) return verdict;
  if (evidence.dump.signal && overflowsStack(evidence, frames.slice(from))) return stackOverflow(evidence, from);
  return { ...verdict, what: `${verdict.what} in a handler, after being interrupted`, from };
}

const nameOf = ({ name, meaning }: Signal) => `${name} (${meaning.toLowerCase()})`;

/** A sender in another PID namespace is given as 0. */
export function isFromOutside({ signal, process }: Crashed): boolean {
  return signal?.sender !== undefined && signal.sender !== process.id && signal.code?.name !== 'SI_TKILL';
}

function bareSignal(signal: Signal): Verdict {
  const detail = signal.code?.name === 'SI_KERNEL' ? undefined : signal.code?.meaning;
  return { kind: 'signal', what: `The program received ${nameOf(signal)}`, detail };
}

export function signalCause(evidence: Evidence): Verdict {
  const { dump, fault } = evidence;
  const { signal } = dump;
  if (fault) {
    const verdict = faultCause(evidence, fault.signal) ?? bareSignal(fault.signal);
    return { ...verdict, from: verdict.from ?? fault.level };
  }
  if (!signal) {
    const verdict = handledCause(evidence, { kind: 'no-signal', what: 'The program stopped' });
    return { ...verdict, detail: verdict.detail ?? 'no signal is recorded' };
  }
  const named = nameOf(signal);
  if (isFromOutside(dump)) {
    const sender = signal.sender === 0 ? 'Another process' : `Process ${signal.sender}`;
    return { kind: 'sent-signal', what: `${sender} stopped the program with ${named}` };
  }
  if (signal.name === 'SIGABRT') {
    const verdict = abortCause(evidence);
    return verdict.kind === 'abort' ? handledCause(evidence, verdict) : verdict;
  }
  const division = signal.name === 'SIGFPE' ? arithmeticCause(evidence, signal) : undefined;
  if (division) return division;
  return signal.sender === undefined
    ? bareSignal(signal)
    : handledCause(evidence, { kind: 'sent-signal', what: `The program raised ${named}` });
}
