// The frame is laid out as the kernel's arch/riscv/include/uapi/asm/ptrace.h and sigcontext.h give it.
import assert from 'node:assert/strict';
import { riscv64 } from '../../../adapter/arch/riscv64';
import { Unknown } from '../../../adapter/base/unknown';
import { readInteger } from '../../../adapter/registers/register-values';
import { bareStack, bytes, memoryOf } from '../../support/stacks';

const [CODE, SP, VECTORS] = [0x1000, 0x2000, 0x2500];
const SIGCONTEXT = SP + 304;

function interrupted(vectorLength) {
  const contents = Buffer.alloc(0x3000);
  contents.set(bytes('9308b008 73000000'), CODE);
  contents.writeBigUInt64LE(0x1100n, SIGCONTEXT);
  const header = SIGCONTEXT + 32 * 8 + 129 * 4 + 4;
  if (vectorLength) {
    contents.writeUInt32LE(0x53465457, header);
    [0, 4, 0xd0, 1, vectorLength, VECTORS].forEach((word, at) => contents.writeUInt32LE(word, header + 8 + 8 * at));
    contents.writeUInt32LE(77, VECTORS + 3 * vectorLength);
  }
  const values = { pc: CODE, sp: SP, v3: 1, vl: 9 };
  const { registers } = bareStack(riscv64.architecture(), memoryOf(0n, contents), values, new Map([['v0', 16]])).frame(
    1,
  );
  return ['v3', 'vl', 'vtype'].map((name) => readInteger(registers, name));
}

describe('a RISC-V signal frame', () => {
  it('has the vectors', () => assert.deepEqual(interrupted(16), [77n, 4n, 0xd0n]));
  it('has none if the thread had not used them, or they have another length', () => {
    for (const length of [0, 32]) assert.deepEqual(interrupted(length), Array(3).fill(Unknown.notSaved));
  });
});
