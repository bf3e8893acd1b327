import { attempt } from '../../base/unknown';
import { Cursor } from '../../binary/cursor';
import type { Memory } from '../../binary/memory';
import { numbered } from '../../registers/tables';
import type { Caller, CallTarget, FrameRules, FrameView, Saved, Trampoline } from '../frames';
import { codeAt, returnsThrough, savedInOrder, signalTrampoline, wordAt } from '../unwinding/frame-helpers';

/** Every caller leaves this much above its sp for the callee, and the CFA is the end of it. */
const SAVE_AREA = 160n;
const SAVED_R14 = 112;
const LARGEST_FRAME_SEARCHED = 64 * 1024;

const SVC_SIGRETURN = 0x0a77;
const SVC_RT_SIGRETURN = 0x0aad;

/** `_sigregs` in the kernel's asm/sigcontext.h. */
function sigregs(address: bigint): Record<string, Saved> {
  return {
    ...savedInOrder(['pswm', 'pc', ...numbered('r', 16)], address, 8),
    ...savedInOrder([...numbered('acr', 16), 'fpc'], address + 144n, 4),
    ...savedInOrder(numbered('f', 16), address + 216n, 8),
  };
}

const SIGREGS_SIZE = 344n;
/** In `uc_flags`: the vectors were saved. */
const UC_VXRS = 2n;

/** `_sigregs_ext`: the halves of v0 to v15 that are not f0 to f15, then v16 to v31. */
function vectors(address: bigint): Record<string, Saved> {
  return {
    ...savedInOrder(numbered('v', 16, 0, 'l'), address, 8),
    ...savedInOrder(numbered('v', 16, 16), address + 128n, 16),
  };
}

/** `struct sigcontext` is a mask and a pointer to the registers. The signal's number and the vectors follow those. */
function plainContext(frame: FrameView): Record<string, Saved> {
  const registers = wordAt(frame, frame.sp + SAVE_AREA + 8n);
  return { ...sigregs(registers), ...vectors(registers + SIGREGS_SIZE + 8n) };
}

/** After 8 bytes and a `siginfo_t` comes a `struct ucontext_extended`, with 128 bytes of mask before its vectors. */
function realTimeContext(frame: FrameView): Record<string, Saved> {
  const context = frame.sp + SAVE_AREA + 8n + 128n;
  const registers = context + 40n;
  const hasVectors = attempt(() => (wordAt(frame, context) & UC_VXRS) !== 0n);
  return { ...sigregs(registers), ...(hasVectors && vectors(registers + SIGREGS_SIZE + 128n)) };
}

function trampolineAt(pc: bigint, memory: Memory): Trampoline | undefined {
  const instruction = codeAt(memory, pc, 2, 'big');
  if (instruction === SVC_SIGRETURN) return signalTrampoline(plainContext);
  return instruction === SVC_RT_SIGRETURN ? signalTrampoline(realTimeContext) : undefined;
}

/** Back chains are optional, but a function that calls stores r15 in the save area that r15 points to. */
function findSaveArea(frame: FrameView): Caller | undefined {
  const { sp, memory } = frame;
  const stack = new Cursor(memory.read(sp, LARGEST_FRAME_SEARCHED), 'big', 'the stack');
  const start = frame.function()?.start;
  let first: Caller | undefined;
  for (let offset = Number(SAVE_AREA); offset + SAVED_R14 + 16 <= stack.end; offset += 8) {
    const [returnAddress, area] = [stack.seek(offset + SAVED_R14).u64(), stack.u64()];
    if (area !== sp + BigInt(offset)) continue;
    const caller = { cfa: area + SAVE_AREA, saved: { pc: { address: area + BigInt(SAVED_R14) } } };
    first ??= caller;
    // The area of a call to another function is stale, unless that function came here by a jump.
    const target = callBefore(returnAddress, memory);
    const callee = typeof target === 'bigint' ? frame.functionAt(target) : undefined;
    if (start === undefined || !callee || callee.name.endsWith('@plt')) return first;
    if (callee.start === start) return caller;
  }
  return first;
}

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  if (returnAddress < 6n || returnAddress % 2n !== 0n) return undefined;
  if (codeAt(memory, returnAddress - 6n, 2, 'big') === 0xc0e5) {
    const halfwords = (codeAt(memory, returnAddress - 4n, 4, 'big') ?? 0) | 0;
    return returnAddress - 6n + BigInt(halfwords * 2); // brasl %r14
  }
  return (codeAt(memory, returnAddress - 2n, 2, 'big') ?? 0) >> 4 === 0x0de ? 'indirect' : undefined; // basr %r14
}

export function frameRules(): FrameRules {
  return {
    preserved: [...numbered('r', 8, 6), ...numbered('f', 8, 8)],
    threadWide: ['acr0', 'acr1'],
    cfaAboveSp: SAVE_AREA,
    atEntry: returnsThrough('r14', SAVE_AREA),
    go: { link: { register: 'r14', plantedSize: 8n, argumentsOffset: 8n } },
    trampolineAt,
    followFramePointer: findSaveArea,
    callBefore,
  };
}
