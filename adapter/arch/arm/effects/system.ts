import { known } from '../../../base/unknown';
import { readUnsigned } from '../../../binary/memory';
import { numbered } from '../../../registers/tables';
import { bits, type Effects, type Machine, type UnknownEffects, valueOf } from '../../effects';
import { sharesMemory, systemCallEffects, systemCallName } from '../../linux/system-calls';
import type { Instruction } from './instruction';

/** The kernel's arch/arm/tools/syscall.tbl for the EABI, and two calls that only Arm has. */
const SYSTEM_CALLS = `
  exit=1 read=3 write=4 open=5 close=6 unlink=10 chdir=12 chmod=15 lseek=19 getpid=20 pause=29 access=33 kill=37
  rename=38 mkdir=39 rmdir=40 dup=41 pipe=42 times=43 brk=45 ioctl=54 fcntl=55 setpgid=57 umask=60 dup2=63 getppid=64
  setsid=66 getrusage=77 gettimeofday=78 readlink=85 munmap=91 ftruncate=93 fchmod=94 getpriority=96 statfs=99
  statfs=100 setitimer=104 getitimer=105 wait4=114 sysinfo=116 fsync=118 sigreturn=119 clone=120 uname=122
  mprotect=125 getpgid=132 fchdir=133 llseek=140 select=142 flock=143 msync=144 readv=145 writev=146 fdatasync=148
  mlock=150 munlock=151 sched_yield=158 nanosleep=162 mremap=163 poll=168 rt_sigreturn=173 rt_sigaction=174
  rt_sigprocmask=175 rt_sigpending=176 rt_sigsuspend=179 pread64=180 pwrite64=181 getcwd=183 sigaltstack=186
  sendfile=187 getrlimit=191 mmap=192 ftruncate=194 stat=195 stat=196 fstat=197 getuid=199 getgid=200 geteuid=201
  getegid=202 getdents64=217 madvise=220 fcntl=221 gettid=224 tkill=238 sendfile=239 futex=240 sched_getaffinity=242
  exit_group=248 epoll_ctl=251 epoll_wait=252 set_tid_address=256 clock_gettime=263 clock_getres=264
  clock_nanosleep=265 statfs64=266 statfs64=267 tgkill=268 fadvise64=270 socket=281 bind=282 connect=283 listen=284
  accept=285 getsockname=286 getsockname=287 socketpair=288 send=289 sendto=290 recv=291 recvfrom=292 shutdown=293
  setsockopt=294 sendmsg=296 openat=322 mkdirat=323 fstatat=327 unlinkat=328 renameat=329 linkat=330 symlinkat=331
  readlinkat=332 fchmodat=333 faccessat=334 select=335 poll=336 set_robust_list=338 getcpu=345 epoll_wait=346
  utimensat=348 eventfd2=356 epoll_create1=357 dup3=358 pipe=359 readv=361 pwritev=362 accept=366 prlimit64=369
  renameat=382 getrandom=384 memfd_create=385 statx=397 rseq=398 clock_gettime=403 clock_getres=406
  clock_nanosleep=407 utimensat=412 select=413 poll=414 futex=422 clone3=435 faccessat2=439
  cacheflush=983042 set_tls=983045`;

/** `uc.uc_mcontext.arm_pc` in `struct sigframe` and `struct rt_sigframe`. */
const SIGNAL_FRAME_PC: Partial<Record<string, bigint>> = { sigreturn: 92n, rt_sigreturn: 220n };
/** The undefined instructions that Linux takes for breakpoints. */
const THUMB_TRAPS = [0xde01, 0xf7f0a000];
const ARM_TRAP = 0xe7f001f0;

export function isSupervisorCall({ isThumb, word }: Instruction): boolean {
  return isThumb ? word >>> 8 === 0xdf : bits(word, 27, 24) === 0b1111 && word >>> 28 !== 0b1111;
}

export function isTrap({ isThumb, word }: Instruction): boolean {
  if (isThumb) return word >>> 8 === 0xbe || THUMB_TRAPS.includes(word); // BKPT
  return (word & 0x0ff000f0) === 0x01200070 || word === ARM_TRAP; // BKPT
}

/** The EABI uses `SVC #0`. Other numbers are the old ABI's, or semihosting. */
export function isSystemCall(machine: Machine, instruction: Instruction): boolean {
  return (
    machine.isLinux && isSupervisorCall(instruction) && bits(instruction.word, instruction.isThumb ? 7 : 23, 0) === 0
  );
}

const calledName = (machine: Machine) => systemCallName(SYSTEM_CALLS, valueOf(machine, 'r7'));

/** Where a system call leaves the thread. Nothing for one that starts a thread, which would arrive there too. */
export function afterSystemCall(machine: Machine, { address, size }: Instruction): bigint | undefined {
  const name = calledName(machine) ?? '';
  const savedPc = SIGNAL_FRAME_PC[name];
  if (savedPc) return known(readUnsigned(machine.memory, valueOf(machine, 'sp') + savedPc)) & ~1n;
  const startsThread = name === 'clone3' || (name === 'clone' && sharesMemory(valueOf(machine, 'r0')));
  return startsThread ? undefined : address + BigInt(size);
}

export function systemCall(machine: Machine): Effects | UnknownEffects {
  const name = calledName(machine);
  if (name && name in SIGNAL_FRAME_PC) return { registers: [...numbered('d', 32), 'fpscr'] };
  if (name === 'set_tls') return { registers: ['tpidruro'] };
  const args = numbered('r', 6).map((register) => valueOf(machine, register));
  return systemCallEffects(name, valueOf(machine, 'r7'), args, machine.memory);
}
