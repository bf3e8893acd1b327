import { decodeSigned } from '../../binary/integers';
import type { Linkage } from '../linkage';

const [R_X86_64_GLOB_DAT, R_X86_64_JUMP_SLOT, R_X86_64_IRELATIVE] = [6, 7, 37];

/** The slot of the stub's `jmp *disp32(%rip)`, which may follow an `endbr64`, and a `bnd` prefix or mold's `mov $index, %r11d`. */
function slotOf(stub: Uint8Array, address: bigint): bigint | undefined {
  const jump = [0, 1, 4, 5, 6, 10].find((at) => at + 6 <= stub.length && stub[at] === 0xff && stub[at + 1] === 0x25);
  if (jump === undefined) return undefined;
  return address + BigInt(jump + 6) + decodeSigned(stub.subarray(jump + 2, jump + 6), 'little');
}

export const linkage: Linkage = {
  // R_X86_64_64, _PC32, _32, _32S and _PC64
  dataRelocations: {
    1: { size: 8 },
    2: { size: 4, isRelative: true },
    10: { size: 4 },
    11: { size: 4 },
    24: { size: 8, isRelative: true },
  },
  plt: {
    relocations: [R_X86_64_JUMP_SLOT, R_X86_64_IRELATIVE],
    // `.plt`, then `.plt.sec`, then a static program's `.plt`.
    shapes: [
      { headerSize: 16, stubSize: 16 },
      { headerSize: 0, stubSize: 16 },
      { headerSize: 0, stubSize: 8 },
    ],
    trailerSize: 16,
    eager: { relocation: R_X86_64_GLOB_DAT, slotOf },
  },
};
