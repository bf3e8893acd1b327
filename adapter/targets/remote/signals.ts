// Signals have the protocol's own numbers, whatever the target.
import type { Architecture } from '../../arch/architecture';
import { names } from '../../registers/tables';
import { linuxSignal, parseSiginfo } from '../linux/signals';
import type { Signal } from '../target';

const LAST_LINUX_SIGNAL = 64;

export const SIGINT = 2;
export const SIGTRAP = 5;
export const SIGSTOP = 17;

const CLASSIC_SIGNALS =
  'HUP INT QUIT ILL TRAP ABRT EMT FPE KILL BUS SEGV SYS PIPE ALRM TERM URG STOP TSTP CONT CHLD TTIN TTOU IO XCPU ' +
  'XFSZ VTALRM PROF WINCH LOST USR1 USR2 PWR POLL';

/** `SIGSEGV`, or `SIG34` for a real-time signal. */
export function signalName(number: number): string | undefined {
  if (number >= 45 && number <= 75) return `SIG${number - 12}`;
  if (number === 77 || number === 78) return number === 77 ? 'SIG32' : 'SIG64';
  const name = number > 0 ? names(CLASSIC_SIGNALS).at(number - 1) : undefined;
  return name && `SIG${name}`;
}

/** Linux's number for a signal that the protocol has none for is added to this. */
const UNNUMBERED = 0x100;
const LAST_NUMBERED = 78;

/** The protocol's number for one of Linux's, which is what lldb-server sends. */
export function fromNative(native: number): number {
  if (native === 0) return 0;
  const { name } = linuxSignal(native);
  const numbers = Array.from({ length: LAST_NUMBERED }, (_, index) => index + 1);
  return numbers.find((number) => signalName(number) === name) ?? UNNUMBERED + native;
}

export function toNative(number: number): number {
  return linuxSignalOf(number)?.number ?? number;
}

function linuxSignalOf(number: number): Signal | undefined {
  if (number > UNNUMBERED) return linuxSignal(number - UNNUMBERED);
  const all = Array.from({ length: LAST_LINUX_SIGNAL }, (_, index) => linuxSignal(index + 1));
  return all.find(({ name }) => name === signalName(number));
}

/** Whether an instruction raises it, and so will again if it is not delivered. */
export function isFault(number: number): boolean {
  return /^SIG(SEGV|BUS|ILL|FPE|TRAP)$/.test(signalName(number) ?? '');
}

/** Signals that healthy programs get all the time, the last two from their thread library. They stop nothing. */
export function isRoutine(number: number): boolean {
  return /^SIG(ALRM|URG|CHLD|IO|POLL|VTALRM|PROF|WINCH|32|33)$/.test(signalName(number) ?? '');
}

/** By Linux's number, with the details of `siginfo` if that is about the same signal. */
export function describeSignal(number: number, siginfo: Uint8Array | undefined, architecture: Architecture): Signal {
  const name = signalName(number);
  const detailed = siginfo && parseSiginfo(siginfo, architecture);
  if (detailed && (detailed.name === name || !name)) return detailed;
  return linuxSignalOf(number) ?? { number, name: name ?? `SIG${number}`, meaning: 'Unknown signal' };
}
