import { Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { CallTarget, FrameRules, GoFrameRules } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import { codeAt, registerOf, returnsThrough, signExtended } from '../unwinding/frame-helpers';
import { callerOfOutlinedEpilogue, jumpFinder } from '../unwinding/outlined-code';
import { linkPutAside } from './frames-outlined';
import { stepAt } from './stack-steps';
import { trampolineAt, trampolineByStack } from './frames-signal';
import { savedBeyondTables, savedInColumn } from './frames-vectors';

/** A signature takes the bits that addresses do not. `TCR_ELx.TxSZ` leaves them from 25 to 52, and Linux usually 48. */
const AddressBits = { least: 25, usual: 48, most: 52 };
/** Set in the upper half of the address space, where the bits that a signature replaces are ones. */
const UPPER_HALF = 1n << 55n;
const TOP_BYTE = 0xffn << 56n;
const DWARF_RA_SIGN_STATE = 34;

function withoutSignature(value: bigint, mask: bigint): bigint {
  return value & UPPER_HALF ? value | mask : value & ~mask;
}

function codeAddress(value: bigint, registers: RegisterValues, isCode?: (address: bigint) => boolean): bigint {
  if (value >> 32n === 0n) return value;
  const fromKernel = readInteger(registers, 'pauth_cmask');
  if (!(fromKernel instanceof Unknown) && fromKernel !== 0n) return withoutSignature(value, fromKernel | TOP_BYTE);
  const within = (bits: number) => withoutSignature(value, BigInt.asUintN(64, -1n << BigInt(bits)));
  const usual = within(AddressBits.usual);
  if (!isCode || isCode(usual)) return usual;
  // Without the kernel's mask, the size is the largest that makes it an address of code.
  for (let bits = AddressBits.most; bits >= AddressBits.least; bits--) if (isCode(within(bits))) return within(bits);
  return usual;
}

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const word = returnAddress % 4n === 0n ? codeAt(memory, returnAddress - 4n, 4) : undefined;
  if (word === undefined) return undefined;
  if (word >>> 26 === 0b100101) return returnAddress - 4n + BigInt(signExtended(word, 26) * 4); // bl
  return (word & 0xfefff000) >>> 0 === 0xd63f0000 ? 'indirect' : undefined; // blr, blraa and their kin
}

function goRules(): GoFrameRules {
  // The last 20 words of the frame of `crosscall2`.
  const saved = [...numbered('x', 10, 19), ...numbered('d', 8, 8), 'x29', 'pc'];
  const savedForC = Object.fromEntries(saved.map((name, index) => [name, BigInt(index - saved.length) * 8n]));
  return {
    link: { register: 'x30', plantedSize: 16n, argumentsOffset: 8n },
    framePointer: 'x29',
    cgo: { calls: [{ goroutine: 0n, depth: 8n }], earlierCallback: 16n, savedForC },
  };
}

export function frameRules(): FrameRules {
  const preserved = [...numbered('x', 11, 19), ...numbered('d', 8, 8)];
  const reader = { stepAt, preserved, framePointers: ['x29'], linkRegister: 'x30' };
  return {
    preserved,
    threadWide: ['vg', 'svg', 'fpcr', 'tpidr', 'tpidr2', 'pauth_cmask', 'pauth_dmask', 'tag_ctl'],
    ignoredColumns: [DWARF_RA_SIGN_STATE],
    codeAddress,
    savedInColumn,
    savedBeyondTables,
    linkPutAside,
    beforeTables: (frame) => callerOfOutlinedEpilogue(reader, frame),
    jumpsTo: jumpFinder(reader),
    atEntry: returnsThrough('x30'),
    go: goRules(),
    trampolineAt,
    trampolineByStack,
    analysePrologue: codeAnalysis(reader),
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
