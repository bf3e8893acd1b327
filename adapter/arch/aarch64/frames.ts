import { Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { CallTarget, FrameRules } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import { codeAt, registerOf, returnsThrough, signExtended } from '../unwinding/frame-helpers';
import { stepAt } from './stack-steps';
import { trampolineAt, trampolineByStack } from './frames-signal';
import { savedBeyondTables, savedInColumn } from './frames-vectors';

/** Without the kernel's mask: user addresses have 48 bits unless a program asks for more. */
const USUAL_AUTHENTICATION_MASK = 0xffff_0000_0000_0000n;
/** Set in the upper half of the address space, where the bits that a signature replaces are ones. */
const UPPER_HALF = 1n << 55n;
const TOP_BYTE = 0xffn << 56n;
const DWARF_RA_SIGN_STATE = 34;

function codeAddress(value: bigint, registers: RegisterValues): bigint {
  if (value >> 32n === 0n) return value;
  const fromKernel = readInteger(registers, 'pauth_cmask');
  const mask = fromKernel instanceof Unknown || fromKernel === 0n ? USUAL_AUTHENTICATION_MASK : fromKernel | TOP_BYTE;
  return value & UPPER_HALF ? value | mask : value & ~mask;
}

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const word = returnAddress % 4n === 0n ? codeAt(memory, returnAddress - 4n, 4) : undefined;
  if (word === undefined) return undefined;
  if (word >>> 26 === 0b100101) return returnAddress - 4n + BigInt(signExtended(word, 26) * 4); // bl
  return (word & 0xfefff000) >>> 0 === 0xd63f0000 ? 'indirect' : undefined; // blr, blraa and their kin
}

export function frameRules(): FrameRules {
  const preserved = [...numbered('x', 11, 19), ...numbered('d', 8, 8)];
  return {
    preserved,
    threadWide: ['vg', 'svg', 'fpcr', 'tpidr', 'tpidr2', 'pauth_cmask', 'pauth_dmask', 'tag_ctl'],
    ignoredColumns: [DWARF_RA_SIGN_STATE],
    codeAddress,
    savedInColumn,
    savedBeyondTables,
    atEntry: returnsThrough('x30'),
    trampolineAt,
    trampolineByStack,
    analysePrologue: codeAnalysis({ stepAt, preserved, framePointers: ['x29'], linkRegister: 'x30' }),
    // AAPCS64 lets the frame record lie anywhere in its frame, so it does not give the caller's sp.
    followFramePointer(frame) {
      const record = registerOf(frame, 'x29');
      const saved = { x29: { address: record }, pc: { address: record + 8n }, sp: Unknown.notSaved };
      return { cfa: record + 16n, saved };
    },
    callBefore,
    frameRecordPointer: 'x29',
  };
}
