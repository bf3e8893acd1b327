// Unwinding instructions as section 10.3 of the Exception Handling ABI for the Arm Architecture defines them.
import assert from 'node:assert/strict';
import { exceptionTables } from '../../../adapter/arch/arm/frames-exidx';
import { bufferSource } from '../../../adapter/binary/byte-source';

const [CODE, INDEX, SP] = [0x1000n, 0x2000n, 0x8000n];

/** The caller of a function whose entry in the index has this second word, with addresses as offsets from SP. */
function callerBy(word, pc = CODE + 8n) {
  const index = Buffer.alloc(8);
  index.writeUInt32LE(Number(BigInt.asUintN(31, CODE - INDEX)));
  index.writeUInt32LE(word, 4);
  const file = {
    name: 'test',
    header: { byteOrder: 'little' },
    source: bufferSource('test', index),
    segments: () => [],
    section: () => ({ address: INDEX, offset: 0, size: index.length }),
  };
  const caller = exceptionTables(file, 0n)({ pc, sp: SP, isInCall: false });
  if (!caller) return undefined;
  const places = Object.entries(caller.saved).map(([name, { register, address }]) => [
    name,
    register ?? Number(address - SP),
  ]);
  return { cfa: Number(caller.cfa - SP), ...Object.fromEntries(places) };
}

const CASES = {
  'a leaf': [0x80b0b0b0, { cfa: 0, pc: 'lr' }],
  'vsp += 12, pop {r4-r5, lr}': [0x8002a9b0, { cfa: 24, r4: 12, r5: 16, pc: 20 }],
  'vsp += 16, vsp -= 4': [0x800340b0, { cfa: 12, pc: 'lr' }],
  'pop {r7, r11, lr} by mask': [0x808488b0, { cfa: 12, r7: 0, r11: 4, pc: 8 }],
  'pop {r0, r3}': [0x80b109b0, { cfa: 8, r0: 0, r3: 4, pc: 'lr' }],
  'a large frame': [0x80b203b0, { cfa: 0x210, pc: 'lr' }],
  'vpop {d8-d9}': [0x80c981b0, { cfa: 16, d8: 0, d9: 8, pc: 'lr' }],
  'vpop {d17}': [0x80c810b0, { cfa: 8, d17: 0, pc: 'lr' }],
  'd8 saved by FSTMFDX, with its extra word': [0x80b8b0b0, { cfa: 12, d8: 0, pc: 'lr' }],
  'a refusal to unwind': [0x808000b0, undefined],
  'a spare encoding': [0x80d8b0b0, undefined],
  EXIDX_CANTUNWIND: [1, undefined],
};

describe('.ARM.exidx', () => {
  for (const [name, [word, expected]] of Object.entries(CASES)) {
    it(`reads ${name}`, () => assert.deepEqual(callerBy(word), expected));
  }

  it('has nothing for code before its first entry', () => assert.equal(callerBy(0x80b0b0b0, CODE - 2n), undefined));
});
