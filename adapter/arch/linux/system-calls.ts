// What Linux's system calls write. Sizes are those of the largest form that any ABI has, since too much does no harm.
import { Unknown } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { Effects, Span, UnknownEffects } from '../effects';

const PAGE = 4096n;
/** `IOV_MAX` */
const MAX_BUFFERS = 1024;
/** Pages that are probed to find where the heap ends. */
const MAX_HEAP_CHANGE = 16_384;

const CLONE_VM = 0x100n;
const MAP_FIXED = 0x10n;
const MREMAP_FIXED = 2n;
const PROT_WRITE = 2n;
/** `MADV_DONTNEED`, `MADV_FREE`, `MADV_REMOVE` and `MADV_DONTNEED_LOCKED` */
const DISCARDING_ADVICE = [4n, 8n, 9n, 24n];
/** Terminal attributes, process group and size; `FIONREAD`, `FIONBIO` and close-on-exec. */
const SMALL_IOCTLS = [0x5401n, 0x5402n, 0x5403n, 0x5404n, 0x540fn, 0x5413n, 0x541bn, 0x5421n, 0x5450n, 0x5451n];

const WRITE_NOTHING = `
  access bind chdir chmod close connect dup dup2 dup3 epoll_create1 epoll_ctl eventfd2 exit exit_group faccessat
  faccessat2 fadvise64 fchdir fchmod fchmodat fdatasync flock fsync ftruncate getegid geteuid getgid getpgid getpid
  getppid getpriority gettid getuid kill linkat listen lseek memfd_create mkdir mkdirat mlock msync munlock open openat
  pause pwrite64 pwritev rename renameat rmdir rt_sigsuspend sched_yield send sendmsg sendto set_robust_list
  set_tid_address cacheflush setpgid setsid setsockopt shutdown socket symlinkat tgkill tkill umask unlink
  unlinkat utimensat write writev`;

/** The argument that points at a buffer, and the buffer's size in bytes. */
type Buffers = readonly (readonly [argument: number, size: number | bigint])[];

function buffersOf(name: string, args: readonly bigint[]): Buffers | undefined {
  // prettier-ignore
  switch (name) {
    case 'read': case 'pread64': case 'recv': case 'readlink': case 'getdents64': return [[1, args[2]]];
    case 'getrandom': case 'getcwd': return [[0, args[1]]];
    case 'readlinkat': return [[2, args[3]]];
    case 'sched_getaffinity': return [[2, args[1]]];
    case 'stat': case 'fstat': case 'statfs': case 'getrusage': return [[1, 144]];
    case 'fstatat': case 'statfs64': return [[2, 144]];
    case 'statx': return [[4, 256]];
    case 'uname': return [[0, 390]];
    case 'sysinfo': return [[0, 112]];
    case 'times': case 'pipe': case 'rt_sigpending': case 'rseq': return [[0, 32]];
    case 'clock_gettime': case 'clock_getres': case 'nanosleep': case 'getrlimit': case 'getitimer':
    case 'sigaltstack': return [[1, 32]];
    case 'fcntl': case 'rt_sigaction': case 'rt_sigprocmask': case 'setitimer': case 'sendfile': return [[2, 32]];
    case 'clock_nanosleep': case 'prlimit64': case 'llseek': case 'socketpair': return [[3, 16]];
    case 'gettimeofday': case 'getcpu': return [[0, 16], [1, 8]];
    case 'futex': return [[0, 4], [4, 4]];
    case 'wait4': return [[1, 4], [3, 144]];
    case 'accept': case 'getsockname': return [[1, 128], [2, 4]];
    case 'recvfrom': return [[1, args[2]], [4, 128], [5, 4]];
    case 'poll': return [[0, args[1] * 8n], [2, 16]];
    case 'select': return [[1, args[0] / 8n + 8n], [2, args[0] / 8n + 8n], [3, args[0] / 8n + 8n], [4, 16]];
    case 'epoll_wait': return [[1, args[2] * 16n]];
    case 'ioctl': return SMALL_IOCTLS.includes(args[1]) ? [[2, 60]] : undefined;
    case 'madvise': return DISCARDING_ADVICE.includes(args[2]) ? [[0, wholePages(args[1])]] : [];
    case 'clone': return sharesMemory(args[0]) ? undefined : [[2, 4]];
    default: return WRITE_NOTHING.split(/\s+/).includes(name) ? [] : undefined;
  }
}

/** Whether `clone` with these flags makes something, such as a thread, that can write to the caller's memory. */
export function sharesMemory(flags: bigint): boolean {
  return (flags & CLONE_VM) !== 0n;
}

const wholePages = (size: bigint): bigint => (size + PAGE - 1n) & -PAGE;
const pages = (address: bigint, size: bigint): Span => ({ address, size: Number(wholePages(size)) });

function scatteredBuffers([, vector, count]: readonly bigint[], memory: Memory): Span[] {
  const word = (index: number) => readUnsigned(memory, vector + BigInt(index * memory.wordSize));
  return Array.from({ length: Math.min(Number(count), MAX_BUFFERS) }, (_, index) => {
    const [address, size] = [word(2 * index), word(2 * index + 1)];
    return address instanceof Unknown || size instanceof Unknown ? [] : { address, size: Number(size) };
  }).flat();
}

/** Only the kernel knows the present break, but the heap is the run of readable pages that ends there. */
function moveBreak(wanted: bigint, memory: Memory): Effects | UnknownEffects {
  if (wanted === 0n) return {};
  const end = wholePages(wanted);
  const run = (from: bigint, direction: bigint, readable: boolean): number => {
    let count = 0;
    while (count < MAX_HEAP_CHANGE && memory.read(from + BigInt(count) * direction, 1).length > 0 === readable) count++;
    return count;
  };
  const [above, below] = [run(end, PAGE, true), run(end - PAGE, -PAGE, false)];
  if (above === MAX_HEAP_CHANGE || below === MAX_HEAP_CHANGE) return { unknown: 'a very large change to the heap' };
  const gained = pages(end - BigInt(below) * PAGE, BigInt(below) * PAGE);
  return {
    // QEMU clears the rest of the page in which the heap used to end.
    writes: [pages(gained.address - PAGE, PAGE)],
    remapping: {
      lost: above ? [pages(end, BigInt(above) * PAGE)] : [],
      gained: (result) => (result === wanted ? gained : undefined),
      isOneWay: above > 0,
    },
  };
}

function remap(name: string, args: readonly bigint[], memory: Memory): Effects | UnknownEffects | undefined {
  const old = pages(args[0], args[1]);
  const mapped = (size: bigint) => (result: bigint) => (result % PAGE === 0n ? pages(result, size) : undefined);
  switch (name) {
    case 'brk':
      return moveBreak(args[0], memory);
    case 'mmap':
      return { remapping: args[3] & MAP_FIXED ? { lost: [old], isOneWay: true } : { gained: mapped(args[1]) } };
    case 'munmap':
      return { remapping: { lost: [old], isOneWay: true } };
    case 'mprotect':
      return { remapping: { lost: args[2] === 0n ? [old] : [], isOneWay: !(args[2] & PROT_WRITE) } };
    case 'mremap':
      if (args[3] & MREMAP_FIXED) return undefined;
      return { remapping: { lost: [old], gained: mapped(args[2]), isOneWay: true } };
    default:
      return undefined;
  }
}

/** `table` is a CPU's list of `name=number`, where a name stands for all calls that write as it does. */
export function systemCallName(table: string, number: bigint): string | undefined {
  return new RegExp(`(\\w+)=${number}\\b`).exec(table)?.[1];
}

export function systemCallEffects(
  name: string | undefined,
  number: bigint,
  args: readonly bigint[],
  memory: Memory,
): Effects | UnknownEffects {
  if (!name) return { unknown: `system call ${number}` };
  if (name === 'readv') return { writes: scatteredBuffers(args, memory) };
  const buffers = buffersOf(name, args)?.map(([argument, size]) => ({ address: args[argument], size: Number(size) }));
  if (buffers) return { writes: buffers.filter(({ address }) => address !== 0n) };
  return remap(name, args, memory) ?? { unknown: `this use of the system call ${name}` };
}
