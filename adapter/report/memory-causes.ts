import { counted, hex } from '../base/text';
import type { MemoryRegion, Signal } from '../targets/target';
import type { Frame } from '../unwind/frame';
import { type Evidence, regionAt, spOf, type Verdict } from './evidence';

/** Linux maps nothing below this by default (`vm.mmap_min_addr`), so it covers a null pointer plus an offset. */
const NULL_PAGES = 0x10000n;
/** How far below `sp` a function may touch the stack: red zones and probes. */
const STACK_REACH = 0x10000n + 0x1000n;
/** With no fault address, `sp` must be this near the stack's end. */
const LAST_OF_STACK = 256n;
/** How far the kernel keeps other mappings below a stack (`stack_guard_gap`). */
const STACK_GUARD_GAP = 1n << 20n;
const SMALLEST_PAGE = 4096n;
const FRAMES_TO_FIND_STACK = 8;

/** Whether the first of `frames` has run off the end of the stack that its callers are on. */
export function overflowsStack(evidence: Evidence, frames: readonly Frame[], address?: bigint): boolean {
  const pointers = frames.slice(0, FRAMES_TO_FIND_STACK).map(spOf);
  const [sp] = pointers;
  if (sp === undefined) return false;
  const stack =
    pointers.map((pointer) => (pointer ? regionAt(evidence, pointer) : undefined)).find((region) => region?.writable) ??
    evidence.dump
      .regions()
      .find(({ start, writable, file }) => writable && !file && start > sp && start - sp < STACK_GUARD_GAP);
  if (!stack) return false;
  if (address === undefined) return isAtEnd(evidence, stack, sp) || isFullOfHandlers(frames, stack, sp);
  if (address < sp - STACK_REACH) return false;
  // From 2.42 on, glibc has the guard page inside the mapping. Nothing else makes an access to a live stack fail.
  const isInFrames = address < frames[0].stackAddress || pointers.some((pointer) => pointer && address < pointer);
  return address < stack.start || (isInFrames && address < stack.end);
}

/** A dump may save a stack only from `sp` upwards, but a real mapping starts at a page. A guard page is dumped as zeros. */
function isAtEnd({ dump }: Evidence, { start }: MemoryRegion, sp: bigint): boolean {
  if (start % SMALLEST_PAGE !== 0n) return false;
  if (sp < start + LAST_OF_STACK) return true;
  const isUntouched = () => dump.memory.read(start, Number(SMALLEST_PAGE)).every((byte) => byte === 0);
  return sp < start + SMALLEST_PAGE + LAST_OF_STACK && isUntouched();
}

/** A handler that faults is called again and again, until the kernel has no room for one more signal frame. */
function isFullOfHandlers(frames: readonly Frame[], { start }: MemoryRegion, sp: bigint): boolean {
  const [first, second, third] = frames.filter(({ kind }) => kind === 'signal').map(spOf);
  return (
    first !== undefined && second !== undefined && third !== undefined && sp - start < second - first + LAST_OF_STACK
  );
}

export function stackOverflow({ stack }: Evidence, from = 0): Verdict {
  return {
    kind: 'stack-overflow',
    what: 'The stack overflowed',
    from,
    detail: `it is ${counted(stack.frames().length - from, 'frame')} deep`,
  };
}

/** The PC itself is the bad address. */
function badJump(evidence: Evidence, address: bigint | undefined): Verdict | undefined {
  const level = evidence.fault?.level ?? 0;
  const [top, caller] = [evidence.frames.at(level), evidence.frames.at(level + 1)];
  const region = top && regionAt(evidence, top.pc);
  const isFetch =
    top &&
    (address === undefined ? !top.module && evidence.dump.memory.read(top.pc, 1).length === 0 : address === top.pc);
  if (!isFetch || region?.executable) return undefined;
  const wasCalled = caller?.method === 'return address' || caller?.kind === 'tail-call';
  if (top.pc === 0n && wasCalled)
    return { kind: 'null-call', what: 'A null function pointer was called', from: level + 1 };
  const target = `${hex(top.pc)}, which is ${region ? 'not executable' : 'not mapped'}`;
  return wasCalled
    ? { kind: 'bad-jump', what: 'A bad function pointer was called', detail: `it points to ${target}`, from: level + 1 }
    : { kind: 'bad-jump', what: `The program jumped or returned to ${target}`, from: evidence.frames.length };
}

/** `0x4010 (table, in app)` */
function described({ dump }: Evidence, address: bigint): string {
  const module = dump.modules.at(address);
  const symbol = module?.symbolAt(address);
  return hex(address) + (module ? ` (${symbol ? `${symbol.name}, ` : ''}in ${module.name})` : '');
}

function badAccess(evidence: Evidence, address: bigint, code: string | undefined): Verdict {
  const region = regionAt(evidence, address);
  if (!region && address < NULL_PAGES) {
    const detail = address === 0n ? undefined : `the address was ${hex(address)}`;
    return { kind: 'null-dereference', what: 'A null pointer was dereferenced', detail };
  }
  const place = described(evidence, address);
  if (code === 'SEGV_ACCERR' && region?.readable && !region.writable) {
    return { kind: 'read-only-write', what: 'Read-only memory was written', detail: `the address was ${place}` };
  }
  const state = code === 'SEGV_MAPERR' ? 'is not mapped' : 'does not permit it';
  return { kind: 'bad-access', what: 'A memory access failed', detail: `${place} ${state}` };
}

export function segmentationCause(evidence: Evidence, { address, code }: Signal): Verdict | undefined {
  if (code?.name === 'SEGV_MTEAERR') {
    return {
      kind: 'tag-fault',
      what: "A pointer's tag did not match its memory's, some time before the thread stopped",
    };
  }
  if (code?.name === 'SEGV_MTESERR' && address !== undefined) {
    return {
      kind: 'tag-fault',
      what: "A pointer's tag did not match its memory's",
      detail: `the address was ${hex(address)}`,
    };
  }
  const jump = badJump(evidence, address);
  if (jump) return jump;
  const level = evidence.fault?.level ?? 0;
  if (overflowsStack(evidence, evidence.frames.slice(level), address)) return stackOverflow(evidence, level);
  if (code?.name === 'SI_KERNEL') {
    const detail = 'it gave no address, as happens with a pointer outside the address space or a misaligned vector';
    return { kind: 'bad-access', what: 'The kernel reported a protection fault', detail };
  }
  const isAccess = code?.name === 'SEGV_MAPERR' || code?.name === 'SEGV_ACCERR';
  return isAccess && address !== undefined ? badAccess(evidence, address, code.name) : undefined;
}

export function busCause(evidence: Evidence, { address, code }: Signal): Verdict | undefined {
  if (address === undefined) return undefined;
  const jump = badJump(evidence, address);
  if (jump) return jump;
  const file = code?.name === 'BUS_ADRERR' ? regionAt(evidence, address)?.file : undefined;
  const detail = file
    ? `${hex(address)} is in a part of ${file.path} that could not be read or does not exist`
    : [code?.meaning, `at ${hex(address)}`].filter(Boolean).join(', ');
  return { kind: 'bus-error', what: 'A memory access caused a bus error', detail };
}
