// Which system call a stopped thread is in, among those that can wait.
import { Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { systemCallName } from './system-calls';

/** How a CPU's Linux makes system calls (syscall(2)). */
export interface SystemCallAbi {
  /** `name=number` for each call that can wait. Variants, such as those for 64-bit time, share a name. */
  readonly names: string;
  /** The instructions that make a call, in hex, as they lie in memory. */
  readonly instructions: readonly string[];
  /** The last byte of the instruction is the call's number, unless it is 0. */
  readonly hasNumberInInstruction?: boolean;
  readonly number: string;
  /** The first four. */
  readonly arguments: readonly string[];
  /** It is the register of the number or of the first argument too. */
  readonly result: string;
  /** Where the kernel keeps what the result replaces. */
  readonly replaced?: string;
}

export interface SystemCall {
  /** Absent when the call failed or was restarted, and its number is lost. */
  readonly name?: string;
  /** The first four. The first is absent when the result has replaced it. */
  readonly arguments: readonly (bigint | undefined)[];
  /** The first argument may be the result of a call that has just ended. */
  readonly mayHaveEnded: boolean;
  /** The code is not at hand, so only the registers suggest a call. */
  readonly isUnconfirmed: boolean;
}

/** For the CPUs that take their numbers from asm-generic/unistd.h. */
export const GENERIC_CALLS = `
  io_getevents=4 epoll_pwait=22 fcntl=25 ioctl=29 flock=32 openat=56 read=63 write=64 readv=65 writev=66 pread64=67
  pselect6=72 ppoll=73 fsync=82 fdatasync=83 waitid=95 futex=98 nanosleep=101 clock_nanosleep=115 restart_syscall=128
  rt_sigsuspend=133 rt_sigtimedwait=137 mq_timedreceive=183 msgrcv=188 semtimedop=192 semop=193 accept=202 connect=203
  sendto=206 recvfrom=207 sendmsg=211 recvmsg=212 accept4=242 recvmmsg=243 wait4=260`;

/** Since Linux 5.1, a new call has one number everywhere. */
const COMMON_CALLS = `
  clock_nanosleep=407 pselect6=413 ppoll=414 rt_sigtimedwait=421 futex=422 io_uring_enter=426 epoll_pwait2=441
  futex_waitv=449`;

/** `EINTR`, and the kernel's own codes for a call that a signal has interrupted (include/linux/errno.h). */
const INTERRUPTED = [-4n, -512n, -513n, -514n, -516n];

function instructionNear(abi: SystemCallAbi, code: Memory, pc: bigint, side: 'at' | 'before'): Uint8Array | undefined {
  for (const text of abi.instructions) {
    const size = text.length / 2;
    const bytes = code.read(side === 'at' ? pc : pc - BigInt(size), size);
    const fixed = abi.hasNumberInInstruction ? text.slice(0, -2) : text;
    if (bytes.length === size && Buffer.from(bytes).toString('hex').startsWith(fixed)) return bytes;
  }
  return undefined;
}

/**
 * A signal leaves a waiting thread in one of three states. The kernel has wound it back to the instruction (Arm), or
 * has put an error in the result (x86), or QEMU has left it after the instruction with its registers as they were.
 */
export function systemCallOf(abi: SystemCallAbi, registers: RegisterValues, code: Memory): SystemCall | undefined {
  const read = (name: string) => {
    const value = readInteger(registers, name);
    return value instanceof Unknown ? undefined : value;
  };
  const pc = readInteger(registers, registers.description.pc);
  if (pc instanceof Unknown) return undefined;
  const at = instructionNear(abi, code, pc, 'at');
  const instruction = at ?? instructionNear(abi, code, pc, 'before');
  const isUnconfirmed = !instruction;
  if (isUnconfirmed && code.read(pc, 1).length > 0) return undefined;

  const hasFailed = !at && INTERRUPTED.includes(BigInt.asIntN(code.wordSize * 8, read(abi.result) ?? 0n));
  const original = abi.replaced === undefined ? undefined : read(abi.replaced);
  const before = (name: string) => (hasFailed && name === abi.result ? original : read(name));
  const inInstruction = abi.hasNumberInInstruction ? instruction?.at(-1) : undefined;
  const number = inInstruction ? BigInt(inInstruction) : before(abi.number);
  const name = number === undefined ? undefined : systemCallName(abi.names + COMMON_CALLS, number);
  if (!name && number !== undefined) return undefined;

  const mayHaveEnded = !at && !hasFailed;
  // There the register is a result, unless QEMU wrote the core: it saves the number in both. 0 is most
  // often a result.
  if (mayHaveEnded && abi.result === abi.number && (original !== number || number === 0n)) return undefined;
  return {
    name: name === 'restart_syscall' ? undefined : name,
    arguments: abi.arguments.map(before),
    mayHaveEnded,
    isUnconfirmed: isUnconfirmed && !(hasFailed && original !== undefined),
  };
}
