// The addresses follow from each instruction's description in the Intel SDM and the Arm ARM.
import assert from 'node:assert/strict';
import { laneAccess as sveAccess } from '../../../adapter/arch/aarch64/lane-access';
import { laneAccess as avxAccess } from '../../../adapter/arch/x86-common/lane-access';
import { encodeInteger } from '../../../adapter/binary/integers';

/** Vectors of `size` bytes. A list is a register's 32-bit lanes. */
function registersWith(values, size) {
  const numberOf = (value) =>
    Array.isArray(value) ? value.reduceRight((all, lane) => (all << 32n) | BigInt(lane >>> 0), 0n) : BigInt(value);
  return {
    description: { find: (name) => ({ name, type: { size } }) },
    read: ({ name }) => encodeInteger(numberOf(values[name]), size, 'little'),
  };
}

function activeLanes(access, text, values, size) {
  const { lanes } = access({ text, size: 4 }, registersWith(values, size));
  return Object.fromEntries(
    lanes.flatMap(({ address, isActive }, lane) => (isActive ? [[lane, Number(address)]] : [])),
  );
}

describe("the lanes of a vector's access", () => {
  for (const [text, values, expected] of [
    ['vmovups 0x40(%rdi), %zmm1 {%k1} {z}', { rdi: 1000, k1: 0x8001 }, { 0: 1064, 15: 1124 }],
    ['vmovdqu8 %ymm1, (%rdi, %rax, 2) {%k2}', { rdi: 1000, rax: 5, k2: 0x180000000 }, { 31: 1041 }],
    ['vaddpd (%rdi), %xmm1, %xmm2', { rdi: 1000 }, { 0: 1000, 1: 1008 }],
    ['vgatherdps (%rdi, %zmm2, 4), %zmm1 {%k1}', { rdi: 1000, zmm2: [9, -2, 7], k1: 6 }, { 1: 992, 2: 1028 }],
    ['vpscatterqd %xmm1, 8(, %xmm2) {%k1}', { xmm2: [100, 0, 200, 0], k1: 15 }, { 0: 108, 1: 208 }],
    ['vmaskmovps %xmm0, %xmm1, (%rdi)', { rdi: 1000, xmm1: [1, -1, 0, -5] }, { 1: 1004, 3: 1012 }],
  ]) {
    it(text, () => assert.deepEqual(activeLanes(avxAccess, text, values, 64), expected));
  }

  for (const [text, values, expected] of [
    ['ld1w {z0.s}, p1/z, [x0, x1, lsl #2]', { x0: 1000, x1: 3, p1: 0x10000102 }, { 2: 1020, 7: 1040 }],
    ['ld1sb {z0.d}, p0/z, [x0, #-2, mul vl]', { x0: 1000, p0: 0x100 }, { 1: 993 }],
    ['st3h {z0.h, z1.h, z2.h}, p0, [x0]', { x0: 1000, p0: 0x10 }, { 2: 1012 }],
    ['ld1w {z0.s}, p0/z, [x0, z1.s, sxtw #2]', { x0: 1000, z1: [5, -1], p0: 0x11 }, { 0: 1020, 1: 996 }],
    ['st1d {z0.d}, p0, [z1.d, #8]', { z1: [100, 0, 200, 0], p0: 0x100 }, { 1: 208 }],
  ]) {
    it(text, () => assert.deepEqual(activeLanes(sveAccess, text, values, 32), expected));
  }

  it('are not those of a broadcast, whose lanes all come from one place', () => {
    assert.equal(avxAccess({ text: 'vaddps (%rdi){1to16}, %zmm1, %zmm2', size: 6 }, registersWith({}, 64)), undefined);
  });
});
