// Outlined code is called through t0 and leaves ra alone, though its tables say that it returns through ra.
import { Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger } from '../../registers/register-values';
import type { Caller, FrameView } from '../frames';
import type { CodeReader } from '../unwinding/code-paths';
import { codeAt } from '../unwinding/frame-helpers';
import { followRun } from '../unwinding/outlined-code';
import { jumpOffset } from './stack-steps';

/** The low bits of instructions that write t0. `jalr` also reads it. */
const Opcode = { jal: 0x2ef, jalr: 0x282e7, auipc: 0x297 };
/** `jr t0` */
const Return = { compressed: 0x8282, full: 0x00028067 };
const LONGEST_RUN = 4096n;

function calledThroughT0(returnAddress: bigint, memory: Memory): bigint | undefined {
  const word = codeAt(memory, returnAddress - 4n, 4) ?? 0;
  if ((word & 0xfff) === Opcode.jal) return returnAddress - 4n + jumpOffset(word);
  const upper = (word & 0xfffff) === Opcode.jalr ? (codeAt(memory, returnAddress - 8n, 4) ?? 0) : 0;
  return (upper & 0xfff) === Opcode.auipc ? returnAddress - 8n + BigInt((upper & ~0xfff) + (word >> 20)) : undefined;
}

/** It needs no symbols: t0 follows a call of straight code that leads here, and on to a `jr t0`. */
export function callerThroughT0(reader: CodeReader, frame: FrameView): Caller | undefined {
  if (frame.isInCall) return undefined;
  const { memory, pc, sp, registers } = frame;
  const link = readInteger(registers, 'x5');
  const start = link instanceof Unknown || link < 8n ? undefined : calledThroughT0(link, memory);
  if (start === undefined || pc < start || pc - start > LONGEST_RUN) return undefined;
  const moved = followRun(reader, frame, start, pc)?.state.pointers.get('sp');
  const last = followRun(reader, frame, pc)?.last;
  if (moved?.base !== 'sp' || last === undefined) return undefined;
  if (codeAt(memory, last, 2) !== Return.compressed && codeAt(memory, last, 4) !== Return.full) return undefined;
  return { cfa: sp - BigInt(moved.offset), saved: { pc: { register: 'x5' }, x1: { register: 'x1' } } };
}
