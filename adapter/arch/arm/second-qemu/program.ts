// The second QEMU's program in A32. See arch/second-qemu.ts.
import type { RegisterDescription } from '../../../registers/description';
import { numbered } from '../../../registers/tables';
import { Area, type SlotInstruction, type SecondQemuProgram } from '../../second-qemu';
import type { Instruction } from '../effects/instruction';

const GENERAL = [...numbered('r', 13), 'sp', 'lr', 'pc', 'cpsr'];

const POINT_AT_STATE = 0xe3a0e800 | (Area.state >> 16); // mov lr, #state
const POINT_AT_VECTORS = 0xe28e0048; // add r0, lr, #72
const JUMP_TO_NEXT_WORD = { arm: 0xe51ff004, thumb: 0xf000f8df }; // ldr pc, [pc, #-4]; ldr.w pc, [pc]
const THUMB_NOP = 0x46c0;

const FOLLOW_ORDERS = [
  0xea00000b, // b serve
  // Reads or writes r6 bytes at r5, as r4 says, and exits when the pipe has closed.
  0xe1a00004, // transfer: mov r0, r4
  0xe1a01005, // mov r1, r5
  0xe1a02006, // mov r2, r6
  0xe2847003, // add r7, r4, #read
  0xef000000, // svc #0
  0xe3500000, // cmp r0, #0
  0xd3a070f8, // movle r7, #exit_group
  0xdf000000, // svcle #0
  0xe0855000, // add r5, r5, r0
  0xe0566000, // subs r6, r6, r0
  0x1afffff4, // bne transfer
  0xe12fff1e, // bx lr
  0xe3a04000, // serve: mov r4, #0
  0xe3a05800 | (Area.order >> 16), // mov r5, #order
  0xe3a06010, // mov r6, #16
  0xebffffef, // bl transfer
  0xe9150170, // ldmdb r5, {r4, r5, r6, r8}
  0xebffffed, // bl transfer
  0xe3580000, // cmp r8, #0
  0x0afffff7, // beq serve
];

const LOAD_FPSCR = [0xe59e0044, 0xeee10a10]; // ldr r0, [lr, #68]; vmsr fpscr, r0
const SAVE_FPSCR = [0xeef10a10, 0xe58e0044]; // vmrs r0, fpscr; str r0, [lr, #68]
const LOAD_BANKS = [0xecb00b20, 0xecf00b20]; // vldm r0!, {d0-d15}; vldm r0!, {d16-d31}
const SAVE_BANKS = [0xeca00b20, 0xece00b20]; // vstm r0!, {d0-d15}; vstm r0!, {d16-d31}

const LOAD_GENERAL = [
  ...[0xe59e0040, 0xe12cf000], // ldr r0, [lr, #64]; msr APSR_nzcvqg, r0
  0xe59ed034, // ldr sp, [lr, #52]
  0xe89e1fff, // ldm lr, {r0-r12}
  ...[0xe28ee038, 0xe89ec000], // add lr, lr, #56; ldm lr, {lr, pc}
];

const SAVE_GENERAL = [
  0xee0def50, // mcr TPIDRURW, lr
  POINT_AT_STATE,
  0xe88e1fff, // stm lr, {r0-r12}
  0xe58ed034, // str sp, [lr, #52]
  ...[0xee1d0f50, 0xe58e0038], // mrc r0, TPIDRURW; str r0, [lr, #56]
  ...[0xe10f0000, 0xe58e0040], // mrs r0, APSR; str r0, [lr, #64]
];

export function program(description: RegisterDescription): SecondQemuProgram {
  const banks = ['d15', 'd31'].filter((name) => description.find(name)).length;
  const vfp = (status: number[], moves: number[]) =>
    banks > 0 ? [...status, POINT_AT_VECTORS, ...moves.slice(0, banks)] : [];
  return {
    registers: banks > 0 ? [...GENERAL, 'fpscr', ...numbered('d', 16 * banks)] : GENERAL,
    main: [...FOLLOW_ORDERS, POINT_AT_STATE, ...vfp(LOAD_FPSCR, LOAD_BANKS), ...LOAD_GENERAL],
    save: [...SAVE_GENERAL, ...vfp(SAVE_FPSCR, SAVE_BANKS), JUMP_TO_NEXT_WORD.arm, Area.entry],
  };
}

export function slotOf({ isThumb, size, word }: Instruction, address: number): ReturnType<SlotInstruction['slotAt']> {
  if (!isThumb) return { words: [word, JUMP_TO_NEXT_WORD.arm, Area.save], entry: address };
  const halfwords = size === 2 ? word | (THUMB_NOP << 16) : (word >>> 16) | (word << 16);
  return { words: [halfwords, JUMP_TO_NEXT_WORD.thumb, Area.save], entry: address | 1 };
}
