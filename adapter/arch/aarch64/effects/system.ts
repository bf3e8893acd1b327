// Arm Architecture Reference Manual for A-profile, C4.1, "Branches, Exception Generating and System instructions".
import { known, Unknown } from '../../../base/unknown';
import { readUnsigned } from '../../../binary/memory';
import { readInteger } from '../../../registers/register-values';
import { numbered } from '../../../registers/tables';
import { bits, type Effects, type Machine, type UnknownEffects, valueOf } from '../../effects';
import { sharesMemory, systemCallEffects, systemCallName } from '../../linux/system-calls';
import { spanAt, xOrZero } from './operands';

/** The kernel's include/uapi/asm-generic/unistd.h. */
const SYSTEM_CALLS = `
  getcwd=17 eventfd2=19 epoll_create1=20 epoll_ctl=21 epoll_wait=22 dup=23 dup3=24 fcntl=25 ioctl=29 flock=32
  mkdirat=34 unlinkat=35 symlinkat=36 linkat=37 renameat=38 statfs=43 statfs=44 ftruncate=46 faccessat=48 chdir=49
  fchdir=50 fchmod=52 fchmodat=53 openat=56 close=57 pipe=59 getdents64=61 lseek=62 read=63 write=64 readv=65
  writev=66 pread64=67 pwrite64=68 readv=69 pwritev=70 sendfile=71 select=72 poll=73 readlinkat=78 fstatat=79
  fstat=80 fsync=82 fdatasync=83 utimensat=88 exit=93 exit_group=94 set_tid_address=96 futex=98 set_robust_list=99
  nanosleep=101 getitimer=102 setitimer=103 clock_gettime=113 clock_getres=114 clock_nanosleep=115
  sched_getaffinity=123 sched_yield=124 kill=129 tkill=130 tgkill=131 sigaltstack=132 rt_sigsuspend=133
  rt_sigaction=134 rt_sigprocmask=135 rt_sigpending=136 rt_sigreturn=139 getpriority=141 times=153 setpgid=154
  getpgid=155 setsid=157 uname=160 getrlimit=163 getrusage=165 umask=166 getcpu=168 gettimeofday=169 getpid=172
  getppid=173 getuid=174 geteuid=175 getgid=176 getegid=177 gettid=178 sysinfo=179 socket=198 socketpair=199 bind=200
  listen=201 accept=202 connect=203 getsockname=204 getsockname=205 sendto=206 recvfrom=207 setsockopt=208
  shutdown=210 sendmsg=211 brk=214 munmap=215 mremap=216 clone=220 mmap=222 fadvise64=223 mprotect=226 msync=227
  mlock=228 munlock=229 madvise=233 accept=242 wait4=260 prlimit64=261 renameat=276 getrandom=278 memfd_create=279
  statx=291 rseq=293 clone3=435 faccessat2=439`;

/** `uc.uc_mcontext.pc` in `struct rt_sigframe`. */
const SIGNAL_FRAME_PC = 568n;
/** The most that `DCZID_EL0` can say, and that a cache's line can be. */
const LARGEST_LINE = 2048;

/** By `op0` to `op2`, the registers that `MSR` may write. Those of `PSTATE` are in `cpsr`. */
const WRITABLE: Partial<Record<number, string>> = {
  0xda10: 'cpsr', // NZCV
  0xda11: 'cpsr', // DAIF
  0xda15: 'cpsr', // DIT
  0xda16: 'cpsr', // SSBS
  0xda17: 'cpsr', // TCO
  0xda20: 'fpcr',
  0xda21: 'fpsr',
  0xda22: 'fpmr',
  0xde82: 'tpidr',
  0xde85: 'tpidr2',
};

export const isSystemCall = (word: number): boolean => bits(word, 31, 21) === 0b11010100000 && bits(word, 4, 0) === 1;
export const isTrap = (word: number): boolean => bits(word, 31, 21) === 0b11010100001;

const calledName = (machine: Machine) => systemCallName(SYSTEM_CALLS, valueOf(machine, 'x8'));

/** Where a system call leaves the thread. Nothing for one that starts a thread, which would arrive there too. */
export function afterSystemCall(machine: Machine): bigint | undefined {
  const name = calledName(machine);
  if (name === 'rt_sigreturn') return known(readUnsigned(machine.memory, valueOf(machine, 'sp') + SIGNAL_FRAME_PC));
  const startsThread = name === 'clone3' || (name === 'clone' && sharesMemory(valueOf(machine, 'x0')));
  return startsThread ? undefined : valueOf(machine, 'pc') + 4n;
}

const allVectors = (): string[] => [...numbered('v', 32), ...numbered('p', 16), 'ffr', 'fpsr', 'fpcr', 'tpidr2'];

/**
 * A system call may clear the predicates and all of Z but its low 128 bits, and it leaves streaming mode, which clears
 * the rest (the kernel's Documentation/arch/arm64/sve.rst and sme.rst). What is clear already need not be saved.
 */
function clobbered({ registers }: Machine): string[] {
  const { description } = registers;
  if (description.find('svcr') && readInteger(registers, 'svcr') !== 0n) return allVectors();
  if (!description.find('z0')) return [];
  return [...numbered('z', 32), ...numbered('p', 16), 'ffr'].filter((name) => {
    const bytes = registers.read(description.get(name));
    return bytes instanceof Unknown || bytes.subarray(name.startsWith('z') ? 16 : 0).some(Boolean);
  });
}

function systemCall(machine: Machine): Effects | UnknownEffects {
  const name = calledName(machine);
  if (name === 'rt_sigreturn') return { registers: allVectors() };
  const args = numbered('x', 6).map((register) => valueOf(machine, register));
  const effects = systemCallEffects(name, valueOf(machine, 'x8'), args, machine.memory);
  return 'unknown' in effects ? effects : { ...effects, registers: clobbered(machine) };
}

function systemInstruction(machine: Machine, word: number): Effects | undefined {
  const [op0, op1, crn, crm, op2] = [
    bits(word, 20, 19),
    bits(word, 18, 16),
    bits(word, 15, 12),
    bits(word, 11, 8),
    bits(word, 7, 5),
  ];
  if (bits(word, 21)) return op0 >= 2 ? {} : undefined;
  if (op0 >= 2) {
    const register = WRITABLE[bits(word, 20, 5)];
    return register ? { registers: [register] } : undefined;
  }
  const switchesStreamingMode = crn === 4 && op1 === 3 && op2 === 3;
  if (op0 === 0) return switchesStreamingMode ? undefined : {};
  if (op1 !== 3 || crn !== 7) return undefined;
  if (crm >= 10) return {};
  // DC ZVA, and IC IVAU, which says that code has changed, perhaps through another mapping.
  if ((crm !== 4 && crm !== 5) || op2 !== 1) return undefined;
  return { writes: [spanAt(xOrZero(machine, word & 31) & -BigInt(LARGEST_LINE), LARGEST_LINE)] };
}

export function branchOrSystemEffects(machine: Machine, word: number): Effects | UnknownEffects | undefined {
  if (isSystemCall(word)) return machine.isLinux ? systemCall(machine) : undefined;
  if (bits(word, 31, 22) === 0b1101010100) return systemInstruction(machine, word);
  const returnsFromException = bits(word, 31, 22) === 0b1101011010;
  return (bits(word, 31, 25) === 0b1101010 && !isTrap(word)) || returnsFromException ? undefined : {};
}
