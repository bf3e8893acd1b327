import type { Linkage } from '../linkage';

const [R_AARCH64_JUMP_SLOT, R_AARCH64_IRELATIVE] = [1026, 1032];

export const linkage: Linkage = {
  // R_AARCH64_ABS64, _ABS32, _PREL64 and _PREL32
  dataRelocations: {
    257: { size: 8 },
    258: { size: 4 },
    260: { size: 8, isRelative: true },
    261: { size: 4, isRelative: true },
  },
  plt: {
    relocations: [R_AARCH64_JUMP_SLOT, R_AARCH64_IRELATIVE],
    // Stubs grow with branch target identification or pointer authentication; a static program has no header.
    shapes: [
      { headerSize: 32, stubSize: 16 },
      { headerSize: 32, stubSize: 24 },
      { headerSize: 0, stubSize: 16 },
    ],
    trailerSize: 32,
  },
};
