// Encodings are those of the RISC-V unprivileged ISA: RV32I, RV64I, and the A and C extensions.
import { known } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import { numbered } from '../../registers/tables';
import { bits, type Machine, valueOf } from '../effects';
import { GENERIC_WAITS, type Unsteppable, sized, type StubRules } from '../stub';
import { cpuFor, withVectorLength } from './qemu';
import { isCompressedCall } from './stack-steps';

const Opcode = { atomic: 0x2f, branch: 0x63, jalr: 0x67, jal: 0x6f };
const [ECALL, EBREAK, C_EBREAK] = [0x73, 0x100073, 0x9002];
const [LOAD_RESERVED, STORE_CONDITIONAL] = [2, 3];
/** Instructions in a constrained LR/SC loop. */
const LONGEST_SEQUENCE = 16;
/** `rt_sigreturn`, `clone` and `clone3`: one thread, and no other, must arrive at the next instruction. */
const IRREGULAR_CALLS = [139n, 220n, 435n];

/** Where the bits of each offset lie in the instruction, from the offset's sign down to its bit 1. */
const OFFSET_BITS = {
  branch: [31, 7, 30, 29, 28, 27, 26, 25, 11, 10, 9, 8],
  jal: [31, 19, 18, 17, 16, 15, 14, 13, 12, 20, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21],
  compressedBranch: [12, 6, 5, 2, 11, 10, 4, 3],
  compressedJump: [12, 8, 10, 9, 6, 7, 2, 11, 5, 4, 3],
};

function fetch({ code }: Pick<Machine, 'code'>, address: bigint): { word: number; next: bigint } {
  const size = (known(readUnsigned(code, address, 2)) & 3n) === 3n ? 4 : 2;
  return { word: Number(known(readUnsigned(code, address, size))), next: address + BigInt(size) };
}

function offsetBitsOf(word: number, wordSize: number): number[] | undefined {
  if (wordSize === 4 && isCompressedCall(word)) return OFFSET_BITS.compressedJump;
  if ((word & 0x7f) === Opcode.branch) return OFFSET_BITS.branch;
  if ((word & 0x7f) === Opcode.jal) return OFFSET_BITS.jal;
  if ((word & 3) !== 1 || bits(word, 15, 13) < 5) return undefined;
  return bits(word, 15, 13) === 5 ? OFFSET_BITS.compressedJump : OFFSET_BITS.compressedBranch;
}

function directTarget({ code }: Machine, address: bigint, word: number): bigint | undefined {
  const positions = offsetBitsOf(word, code.wordSize);
  const offset = positions?.reduce((value, position) => value * 2 + bits(word, position), 0);
  return positions && address + BigInt.asIntN(positions.length, BigInt(offset ?? 0)) * 2n;
}

function indirectTarget(machine: Machine, word: number): bigint | undefined {
  if ((word & 0x7f) === Opcode.jalr) return (valueOf(machine, `x${bits(word, 19, 15)}`) + BigInt(word >> 20)) & ~1n;
  const isCompressedJump = (word & 0xe07f) === 0x8002 && bits(word, 11, 7) !== 0;
  return isCompressedJump ? valueOf(machine, `x${bits(word, 11, 7)}`) & ~1n : undefined;
}

const isAtomic = (word: number, operation: number) => (word & 0x7f) === Opcode.atomic && word >>> 27 === operation;

function reservedSequence(machine: Machine, start: bigint): Unsteppable | undefined {
  const targets: bigint[] = [];
  for (let address = start, count = 0; count < LONGEST_SEQUENCE; count++) {
    const { word, next } = fetch(machine, address);
    if (indirectTarget(machine, word) !== undefined) break;
    if (isAtomic(word, STORE_CONDITIONAL)) {
      return {
        cause: 'exclusive',
        exitAddresses: [next, ...targets.filter((target) => target < start || target > next)],
      };
    }
    targets.push(directTarget(machine, address, word) ?? next);
    address = next;
  }
  return undefined;
}

function unsteppable(machine: Machine): Unsteppable | undefined {
  const pc = valueOf(machine, 'pc');
  const { word, next } = fetch(machine, pc);
  if (word === EBREAK || word === C_EBREAK) return { cause: 'trap', exitAddresses: [] };
  if (isAtomic(word, LOAD_RESERVED)) return reservedSequence(machine, pc);
  const isSystemCall = word === ECALL && !IRREGULAR_CALLS.includes(valueOf(machine, 'a7'));
  return isSystemCall ? { cause: 'systemCall', exitAddresses: [next] } : undefined;
}

function successors(machine: Machine): bigint[] {
  const pc = valueOf(machine, 'pc');
  const { word, next } = fetch(machine, pc);
  return [next, directTarget(machine, pc, word) ?? indirectTarget(machine, word) ?? next];
}

export function stubRules(wordSize = 8): StubRules {
  return {
    architectureName: wordSize === 8 ? /^riscv(:rv64|64)?$/ : /^riscv(:rv32|32)?$/,
    undescribed: () => sized([...numbered('x', 32), 'pc'], wordSize),
    breakpointKind: ({ code, address }) => ((code.read(address, 1)[0] & 3) === 3 ? 4 : 2),
    stopsBeforeAccess: true,
    unsteppable,
    successors,
    qemu: {
      command: `qemu-riscv${wordSize * 8}`,
      cpuFor,
      withVectorLength: (cpu = `rv${wordSize * 8}`, bytes) => withVectorLength(cpu, bytes),
    },
    board: (frames) => (require('./board') as typeof import('./board')).boardRules(wordSize, frames),
    systemCalls: {
      number: 'a7',
      result: 'a0',
      preserved: numbered('x', 21, 11),
      distance: -1,
      endedByHandlers: GENERIC_WAITS,
      sizeOfCallBefore: (machine) => (fetch(machine, valueOf(machine, 'pc') - 4n).word === ECALL ? 4 : undefined),
    },
  };
}
