// Numbers and layouts are those of the kernel's include/uapi/asm-generic/signal.h and siginfo.h.
import type { SignalAbi } from '../../arch/linux/signal-abi';
import { Cursor } from '../../binary/cursor';
import { alignUp, type DataModel, encodeInteger } from '../../binary/integers';
import type { Signal } from '../target';

type Named = readonly [name: string, meaning: string];

/** From signal 1 on. */
const SIGNALS: readonly Named[] = [
  ['SIGHUP', 'Hangup'],
  ['SIGINT', 'Interrupt'],
  ['SIGQUIT', 'Quit'],
  ['SIGILL', 'Illegal instruction'],
  ['SIGTRAP', 'Trace/breakpoint trap'],
  ['SIGABRT', 'Aborted'],
  ['SIGBUS', 'Bus error'],
  ['SIGFPE', 'Arithmetic exception'],
  ['SIGKILL', 'Killed'],
  ['SIGUSR1', 'User-defined signal 1'],
  ['SIGSEGV', 'Segmentation fault'],
  ['SIGUSR2', 'User-defined signal 2'],
  ['SIGPIPE', 'Broken pipe'],
  ['SIGALRM', 'Alarm clock'],
  ['SIGTERM', 'Terminated'],
  ['SIGSTKFLT', 'Coprocessor stack fault'],
  ['SIGCHLD', 'Child status changed'],
  ['SIGCONT', 'Continued'],
  ['SIGSTOP', 'Stopped'],
  ['SIGTSTP', 'Stopped from the terminal'],
  ['SIGTTIN', 'Stopped for terminal input'],
  ['SIGTTOU', 'Stopped for terminal output'],
  ['SIGURG', 'Urgent data on a socket'],
  ['SIGXCPU', 'CPU time limit exceeded'],
  ['SIGXFSZ', 'File size limit exceeded'],
  ['SIGVTALRM', 'Virtual timer expired'],
  ['SIGPROF', 'Profiling timer expired'],
  ['SIGWINCH', 'Window size changed'],
  ['SIGIO', 'I/O possible'],
  ['SIGPWR', 'Power failure'],
  ['SIGSYS', 'Bad system call'],
];
/** Only CPUs with numbers of their own have it. */
const SIGEMT: Named = ['SIGEMT', 'Emulation trap'];
const LAST_REAL_TIME_SIGNAL = 64;

const [SI_USER, SI_QUEUE, SI_TKILL, SI_KERNEL] = [0, -1, -6, 0x80];

/** Values of `si_code` that any signal can have. */
const ORIGINS: Partial<Record<number, Named>> = {
  [SI_KERNEL]: ['SI_KERNEL', 'sent by the kernel'],
  [SI_USER]: ['SI_USER', 'sent by kill'],
  [SI_QUEUE]: ['SI_QUEUE', 'sent by sigqueue'],
  [-2]: ['SI_TIMER', 'a timer expired'],
  [-3]: ['SI_MESGQ', 'a message arrived on a queue'],
  [-4]: ['SI_ASYNCIO', 'asynchronous I/O finished'],
  [-5]: ['SI_SIGIO', 'a queued SIGIO'],
  [SI_TKILL]: ['SI_TKILL', 'sent by tkill or raise'],
};

/** Values of `si_code` for faults, which come with an address. */
const FAULTS: Partial<Record<string, Partial<Record<number, Named>>>> = {
  SIGILL: {
    1: ['ILL_ILLOPC', 'illegal opcode'],
    2: ['ILL_ILLOPN', 'illegal operand'],
    3: ['ILL_ILLADR', 'illegal addressing mode'],
    4: ['ILL_ILLTRP', 'illegal trap'],
    5: ['ILL_PRVOPC', 'privileged opcode'],
    6: ['ILL_PRVREG', 'privileged register'],
    7: ['ILL_COPROC', 'coprocessor error'],
    8: ['ILL_BADSTK', 'internal stack error'],
    9: ['ILL_BADIADDR', 'unimplemented instruction address'],
  },
  SIGTRAP: {
    1: ['TRAP_BRKPT', 'breakpoint'],
    2: ['TRAP_TRACE', 'single step'],
    3: ['TRAP_BRANCH', 'branch taken'],
    4: ['TRAP_HWBKPT', 'hardware breakpoint or watchpoint'],
    5: ['TRAP_UNK', 'undiagnosed trap'],
    6: ['TRAP_PERF', 'performance event'],
  },
  SIGBUS: {
    1: ['BUS_ADRALN', 'misaligned address'],
    2: ['BUS_ADRERR', 'nothing backs the address'],
    3: ['BUS_OBJERR', 'hardware error in the mapped object'],
    4: ['BUS_MCEERR_AR', 'hardware memory error on access'],
    5: ['BUS_MCEERR_AO', 'hardware memory error found in the background'],
  },
  SIGFPE: {
    1: ['FPE_INTDIV', 'integer division by zero'],
    2: ['FPE_INTOVF', 'integer overflow'],
    3: ['FPE_FLTDIV', 'floating-point division by zero'],
    4: ['FPE_FLTOVF', 'floating-point overflow'],
    5: ['FPE_FLTUND', 'floating-point underflow'],
    6: ['FPE_FLTRES', 'inexact floating-point result'],
    7: ['FPE_FLTINV', 'invalid floating-point operation'],
    8: ['FPE_FLTSUB', 'subscript out of range'],
    14: ['FPE_FLTUNK', 'undiagnosed floating-point exception'],
    15: ['FPE_CONDTRAP', 'trap on condition'],
  },
  SIGSEGV: {
    1: ['SEGV_MAPERR', 'address not mapped'],
    2: ['SEGV_ACCERR', 'access not permitted'],
    3: ['SEGV_BNDERR', 'bounds check failed'],
    4: ['SEGV_PKUERR', 'protection key check failed'],
    8: ['SEGV_MTEAERR', 'asynchronous tag check fault'],
    9: ['SEGV_MTESERR', 'synchronous tag check fault'],
    10: ['SEGV_CPERR', 'control protection fault'],
  },
  SIGSYS: {
    1: ['SYS_SECCOMP', 'refused by seccomp'],
    2: ['SYS_USER_DISPATCH', 'caught by user dispatch'],
  },
};

/** The kernel stores zero as the address of these. */
const FAULTS_WITHOUT_ADDRESS = ['SEGV_MTEAERR', 'SEGV_CPERR'];

const SIGINFO_SIZE = 128;

/** An `Architecture` is one. */
export type SignalModel = DataModel & { readonly signals?: SignalAbi };

const codeOffset = ({ signals }: SignalModel) => (signals?.hasCodeFirst ? 4 : 8);
export const errorOffset = ({ signals }: SignalModel) => (signals?.hasCodeFirst ? 8 : 4);
/** The union that follows `si_signo`, `si_errno` and `si_code`. */
const detailsOffset = ({ wordSize }: DataModel) => alignUp(12, wordSize);

export function linuxSignal(number: number, abi?: SignalAbi): Signal {
  const realTime = number > SIGNALS.length && number <= (abi?.lastRealTime ?? LAST_REAL_TIME_SIGNAL);
  const named = abi ? [...SIGNALS, SIGEMT].find(([name]) => name === abi.names[number - 1]) : SIGNALS[number - 1];
  const [name, meaning] = named ?? [`SIG${number}`, realTime ? 'Real-time signal' : 'Unknown signal'];
  return { number, name, meaning };
}

/** Whether it is one of those that an instruction can cause. */
export function isFaultSignal({ name }: Signal): boolean {
  return name in FAULTS && name !== 'SIGSYS';
}

/** By the names of the signal and of its code. */
export function faultSignal(name: string, codeName?: string, address?: bigint): Signal {
  const codes = Object.entries({ ...ORIGINS, ...FAULTS[name] });
  const [number, named] = codes.find(([, code]) => code?.[0] === codeName) ?? [];
  const code = named && { number: Number(number), name: named[0], meaning: named[1] };
  return { ...linuxSignal(SIGNALS.findIndex(([own]) => own === name) + 1), code, address };
}

/** The signal that a `siginfo_t` describes, unless it is cut short. */
export function parseSiginfo(bytes: Uint8Array, model: SignalModel): Signal | undefined {
  if (bytes.length < detailsOffset(model) + model.wordSize) return undefined;
  const cursor = new Cursor(bytes, model.byteOrder, 'siginfo');
  const signal = { ...linuxSignal(cursor.i32(), model.signals), info: Uint8Array.from(bytes) };
  const number = cursor.seek(codeOffset(model)).i32();
  const fault = FAULTS[signal.name]?.[number];
  const [name, meaning] = fault ?? ORIGINS[model.signals?.genericCodes[number] ?? number] ?? [];
  const code = { number, name, meaning };
  cursor.seek(detailsOffset(model));
  if (fault && !FAULTS_WITHOUT_ADDRESS.includes(fault[0]))
    return { ...signal, code, address: cursor.unsigned(model.wordSize) };
  return [SI_USER, SI_QUEUE, SI_TKILL].includes(number)
    ? { ...signal, code, sender: cursor.i32() }
    : { ...signal, code };
}

/** A `siginfo_t`, when enough is known of the signal to make one. */
export function encodeSiginfo(
  { number, code, address, sender, info }: Signal,
  model: SignalModel,
): Uint8Array | undefined {
  if (info) return info;
  if (!code) return undefined;
  const bytes = new Uint8Array(SIGINFO_SIZE);
  const int = (value: number) => encodeInteger(BigInt(value), 4, model.byteOrder);
  bytes.set(int(number));
  bytes.set(int(code.number), codeOffset(model));
  bytes.set(
    address === undefined ? int(sender ?? 0) : encodeInteger(address, model.wordSize, model.byteOrder),
    detailsOffset(model),
  );
  return bytes;
}
