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

function trampolineAt(pc: bigint, memory: Memory): Trampoline | undefined {
  const instruction = codeAt(memory, pc, 2, 'big');
  // `struct sigcontext` is a mask and a pointer. The real-time frame has 8 bytes, a `siginfo_t` and a `struct ucontext`.
  if (instruction === SVC_SIGRETURN)
    return signalTrampoline((frame) => sigregs(wordAt(frame, frame.sp + SAVE_AREA + 8n)));
  if (instruction === SVC_RT_SIGRETURN) return signalTrampoline(({ sp }) => sigregs(sp + SAVE_AREA + 8n + 128n + 40n));
  return undefined;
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
    trampolineAt,
    followFramePointer: findSaveArea,
    callBefore,
  };
}
