// The second QEMU's program in A64. See arch/second-qemu.ts.
import type { RegisterDescription } from '../../../registers/description';
import { numbered } from '../../../registers/tables';
import { Area, type SlotInstruction, type SecondQemuProgram } from '../../second-qemu';

const GENERAL = [...numbered('x', 31), 'sp', 'pc', 'cpsr', 'fpsr', 'fpcr'];
const SAVED_X30 = Area.state + 240;

const POINT_AT_STATE = 0xd2a0001e | (Area.state >> 11); // mov x30, #state
const POINT_AT_VECTORS = 0x910453c0; // add x0, x30, #276
const SKIP_16_VECTORS = 0x04205200; // addvl x0, x0, #16

const each = (count: number, word: (n: number) => number): number[] => Array.from({ length: count }, (_, n) => word(n));
const branch = (from: number, to: number): number => 0x14000000 | (((to - from) >> 2) & 0x3ffffff);
/** The `#n, mul vl` of SVE's `LDR` and `STR`. */
const times = (n: number): number => ((n >> 3) << 16) | ((n & 7) << 10);

const start = (vectorLength: number): number[] => [
  0x52800640, // mov w0, #PR_SVE_SET_VL
  0x52800001 | (vectorLength << 5), // mov w1, #vectorLength
  0x528014e8, // mov w8, #prctl
  0xd4000001, // svc #0
  0x1400000e, // b serve
];
const SERVE = Area.entry + 18 * 4;

/** Reads or writes w21 bytes at w20, as w19 says, and exits when the pipe has closed. */
const TRANSFER = [
  0x2a1303e0, // mov w0, w19
  0x2a1403e1, // mov w1, w20
  0x2a1503e2, // mov w2, w21
  0x1100fe68, // add w8, w19, #read
  0xd4000001, // svc #0
  0xf100001f, // cmp x0, #0
  0x540000ad, // b.le 1f
  0x0b000294, // add w20, w20, w0
  0x6b0002b5, // subs w21, w21, w0
  0x54fffee1, // b.ne transfer
  0xd65f03c0, // ret
  0x52800bc8, // 1: mov w8, #exit_group
  0xd4000001, // svc #0
];

const FOLLOW_ORDERS = [
  0x52800013, // serve: mov w19, #0
  0x52a00014 | (Area.order >> 11), // mov w20, #order
  0x52800215, // mov w21, #16
  0x97fffff0, // bl transfer
  0x297f5a95, // ldp w21, w22, [x20, #-8]
  0x297e5293, // ldp w19, w20, [x20, #-16]
  0x97ffffed, // bl transfer
  0x34ffff36, // cbz w22, serve
];

const loadSve = (): number[] => [
  ...each(32, (n) => 0x85804000 | times(n) | n), // ldr zN, [x0, #N, mul vl]
  ...[SKIP_16_VECTORS, SKIP_16_VECTORS],
  0x85800000 | times(16), // ldr p0, [x0, #16, mul vl]
  0x25289000, // wrffr p0.b
  ...each(16, (n) => 0x85800000 | times(n) | n), // ldr pN, [x0, #N, mul vl]
];

const saveSve = (): number[] => [
  ...each(32, (n) => 0xe5804000 | times(n) | n), // str zN, [x0, #N, mul vl]
  ...[SKIP_16_VECTORS, SKIP_16_VECTORS],
  ...each(16, (n) => 0xe5800000 | times(n) | n), // str pN, [x0, #N, mul vl]
  0x2519f000, // rdffr p0.b
  0xe5800000 | times(16), // str p0, [x0, #16, mul vl]
];

const load = (hasSve: boolean): number[] => [
  ...[POINT_AT_STATE, POINT_AT_VECTORS],
  ...(hasSve ? loadSve() : each(32, (n) => 0x3dc00000 | (n << 10) | n)), // ldr qN, [x0, #16 * N]
  ...[0xb9410bc0, 0xd51b4200], // ldr w0, [x30, #264]; msr nzcv, x0
  ...[0xb9410fc0, 0xd51b4420], // ldr w0, [x30, #268]; msr fpsr, x0
  ...[0xb94113c0, 0xd51b4400], // ldr w0, [x30, #272]; msr fpcr, x0
  ...[0xf9407fc0, 0x9100001f], // ldr x0, [x30, #248]; mov sp, x0
  ...each(30, (n) => 0xf94003c0 | (n << 10) | n), // ldr xN, [x30, #8 * N]
  ...[0xf94083de, 0xd61f03c0], // ldr x30, [x30, #256]; br x30
];

const save = (hasSve: boolean): number[] => [
  0xd51bd05e, // msr tpidr_el0, x30
  POINT_AT_STATE,
  ...each(30, (n) => 0xf90003c0 | (n << 10) | n), // str xN, [x30, #8 * N]
  ...[0xd53bd040, 0xf9007bc0], // mrs x0, tpidr_el0; str x0, [x30, #240]
  ...[0x910003e0, 0xf9007fc0], // mov x0, sp; str x0, [x30, #248]
  ...[0xd53b4200, 0xb9010bc0], // mrs x0, nzcv; str w0, [x30, #264]
  ...[0xd53b4420, 0xb9010fc0], // mrs x0, fpsr; str w0, [x30, #268]
  POINT_AT_VECTORS,
  ...(hasSve ? saveSve() : each(32, (n) => 0x3d800000 | (n << 10) | n)), // str qN, [x0, #16 * N]
];

export function program(description: RegisterDescription): SecondQemuProgram {
  const vectorLength = description.find('z0')?.type.size ?? 0;
  const hasSve = vectorLength > 0;
  const saving = save(hasSve);
  return {
    registers: [...GENERAL, ...(hasSve ? [...numbered('z', 32), ...numbered('p', 16), 'ffr'] : numbered('v', 32))],
    main: [...start(vectorLength), ...TRANSFER, ...FOLLOW_ORDERS, ...load(hasSve)],
    save: [...saving, branch(Area.save + 4 * saving.length, SERVE)],
  };
}

export function slotOf(word: number, address: number): ReturnType<SlotInstruction['slotAt']> {
  const restoreX30 = 0x5800001e | ((((SAVED_X30 - address) >> 2) & 0x7ffff) << 5); // ldr x30, SAVED_X30
  return { words: [restoreX30, word, branch(address + 8, Area.save)], entry: address };
}
