import type { Linkage } from '../linkage';

const [R_RISCV_JUMP_SLOT, R_RISCV_IRELATIVE] = [5, 58];

export const linkage: Linkage = {
  plt: { relocations: [R_RISCV_JUMP_SLOT, R_RISCV_IRELATIVE], shapes: [{ headerSize: 32, stubSize: 16 }] },
};
