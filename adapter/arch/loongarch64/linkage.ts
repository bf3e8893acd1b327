import type { Linkage } from '../linkage';

const [R_LARCH_JUMP_SLOT, R_LARCH_IRELATIVE] = [5, 12];

export const linkage: Linkage = {
  plt: { relocations: [R_LARCH_JUMP_SLOT, R_LARCH_IRELATIVE], shapes: [{ headerSize: 32, stubSize: 16 }] },
};
