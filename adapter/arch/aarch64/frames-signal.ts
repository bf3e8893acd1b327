// `struct rt_sigframe`: a `siginfo_t` and a `struct ucontext` (the kernel's asm/ucontext.h and asm/sigcontext.h).
import { attempt, Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { FrameView, Saved, Trampoline } from '../frames';
import { positionInCode, registerOf, savedInOrder, signalTrampoline, wordAt } from '../unwinding/frame-helpers';

const SIGCONTEXT = 128n + 176n;
const RECORDS = SIGCONTEXT + 288n;
const MAX_RECORDS = 32;
const LARGEST_HANDLER_FRAME = 0x10000n;
const Magic = { fpsimd: 0x46508001, extra: 0x45585401, sve: 0x53564501, za: 0x54366345 };

/** `mov x8, #__NR_rt_sigreturn; svc #0` */
const SIGRETURN = ['681180d2', '010000d4'];

/** The address of each record that follows the general registers, by its magic number. */
function records(frame: FrameView, base: bigint): Map<number, bigint> {
  const found = new Map<number, bigint>();
  for (let at = base + RECORDS, count = 0; count < MAX_RECORDS; count++) {
    const magic = frame.memory.read(at, 16).length === 16 ? Number(wordAt(frame, at, 4)) : 0;
    if (magic === 0) break;
    found.set(magic, at);
    at = magic === Magic.extra ? wordAt(frame, at + 8n) : at + wordAt(frame, at + 4n, 4);
  }
  return found;
}

/** Nothing when the record is only a header, or the vector length has changed since. */
function scalableRegisters(frame: FrameView, record: bigint | undefined): Record<string, Saved> | undefined {
  if (record === undefined || wordAt(frame, record + 4n, 4) <= 16n || frame.memory.byteOrder === 'big')
    return undefined;
  const length = Number(wordAt(frame, record + 8n, 2));
  if (length !== frame.registers.description.find('z0')?.type.size) return undefined;
  return {
    ...savedInOrder(numbered('z', 32), record + 16n, length),
    ...savedInOrder([...numbered('p', 16), 'ffr'], record + 16n + BigInt(32 * length), length / 8),
  };
}

/** The record of ZA is only a header while ZA is off. Bit 0 of the SVE record's flags is streaming mode, as in SVCR. */
function matrixRegisters(frame: FrameView, record: bigint | undefined, sve: bigint | undefined): Record<string, Saved> {
  if (record === undefined || sve === undefined) return {};
  const isOn = wordAt(frame, record + 4n, 4) > 16n;
  const svcr = { value: (wordAt(frame, sve + 10n, 2) & 1n) | (isOn ? 2n : 0n) };
  const fits = Number(wordAt(frame, record + 8n, 2)) ** 2 === frame.registers.description.find('za')?.type.size;
  return isOn && fits && frame.memory.byteOrder === 'little' ? { svcr, za: { address: record + 16n } } : { svcr };
}

function vectorRegisters(frame: FrameView, base: bigint): Record<string, Saved> {
  const found = records(frame, base);
  const fpsimd = found.get(Magic.fpsimd);
  if (fpsimd === undefined) return {};
  return {
    ...savedInOrder(['fpsr', 'fpcr'], fpsimd + 8n, 4),
    ...(scalableRegisters(frame, found.get(Magic.sve)) ?? savedInOrder(numbered('v', 32), fpsimd + 16n, 16)),
    ...matrixRegisters(frame, found.get(Magic.za), found.get(Magic.sve)),
  };
}

/** The signal frame is at `sp`. A frame pointer gives only a bound for that, so the first record is then looked for. */
function baseOf(frame: FrameView): bigint | undefined {
  const isExact = !(readInteger(frame.registers, 'sp') instanceof Unknown);
  for (let base = frame.sp; base <= frame.sp + (isExact ? 0n : LARGEST_HANDLER_FRAME); base += 16n) {
    if (wordAt(frame, base + RECORDS, 4) === BigInt(Magic.fpsimd)) return base;
  }
  return undefined;
}

const trampoline = signalTrampoline((frame) => {
  const base = attempt(() => baseOf(frame)) ?? registerOf(frame, 'sp');
  return {
    ...savedInOrder([...numbered('x', 31), 'sp', 'pc'], base + SIGCONTEXT + 8n, 8),
    cpsr: { address: base + SIGCONTEXT + 272n, size: 8 },
    ...vectorRegisters(frame, base),
  };
});

export function trampolineAt(pc: bigint, memory: Memory): Trampoline | undefined {
  return positionInCode(memory, pc, SIGRETURN) < 0 ? undefined : trampoline;
}

export function trampolineByStack(frame: FrameView): Trampoline | undefined {
  return wordAt(frame, frame.sp + RECORDS, 4) === BigInt(Magic.fpsimd) ? trampoline : undefined;
}
