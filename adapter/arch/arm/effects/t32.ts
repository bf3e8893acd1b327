// Arm Architecture Reference Manual for A-profile, F3, "T32 Instruction Set Encoding".
import { type Effects, transfer } from '../../effects';
import { coprocessorEffects, simdDataEffects, simdTransferEffects } from './coprocessor';
import { type Operands, PC, sizeOfList, spanAt } from './instruction';

const SP = 13;
/** What `CPS` and `MSR` may change on a Cortex-M. */
const MASKS: Effects = { registers: ['primask', 'basepri', 'faultmask'] };

function miscellaneous(operands: Operands): Effects | undefined {
  if (operands.bits(10, 9) === 0b10) {
    // PUSH and POP
    const [isPop, size] = [operands.bits(11), sizeOfList(operands.bits(8, 0))];
    return transfer(isPop, spanAt(operands.base(SP) - (isPop ? 0 : size), size));
  }
  if (operands.bits(11, 6) === 0b101010) return undefined; // HLT
  return operands.bits(11, 5) === 0b0110011 ? MASKS : {}; // CPS
}

function narrow(operands: Operands): Effects | undefined {
  const isLoad = operands.bits(11);
  const withImmediate = (size: number) =>
    transfer(isLoad, spanAt(operands.base(operands.bits(5, 3)) + operands.bits(10, 6) * size, size));
  switch (operands.bits(15, 12)) {
    case 0b0100: // LDR (literal), or data processing
      return isLoad ? transfer(true, spanAt(operands.base(PC) + operands.bits(7, 0) * 4, 4)) : {};
    // LDR, STR and their narrower forms, with a register offset
    case 0b0101: {
      const operation = operands.bits(11, 9);
      const address = operands.base(operands.bits(5, 3)) + operands.register(operands.bits(8, 6));
      return transfer(operation >= 3, spanAt(address, [4, 2, 1, 1, 4, 2, 1, 2][operation]));
    }
    case 0b0110: // LDR and STR (immediate)
      return withImmediate(4);
    case 0b0111: // LDRB and STRB (immediate)
      return withImmediate(1);
    case 0b1000: // LDRH and STRH (immediate)
      return withImmediate(2);
    case 0b1001: // LDR and STR, relative to SP
      return transfer(isLoad, spanAt(operands.base(SP) + operands.bits(7, 0) * 4, 4));
    case 0b1011:
      return miscellaneous(operands);
    case 0b1100: // LDM and STM
      return transfer(isLoad, spanAt(operands.base(operands.bits(10, 8)), sizeOfList(operands.bits(7, 0))));
    default:
      return {};
  }
}

/** Dual, exclusive, acquire and release, and table branches. */
function dualOrExclusive(operands: Operands): Effects {
  const [isLoad, offset] = [operands.bits(20), operands.bits(7, 0) * 4];
  if (operands.bits(24) || operands.bits(21)) return transfer(isLoad, spanAt(operands.indexed(offset), 8));
  if (!operands.bits(23)) return transfer(isLoad, spanAt(operands.base() + offset, 4));
  const size = 1 << operands.bits(5, 4);
  if (operands.bits(7, 6)) return transfer(isLoad, spanAt(operands.base(), size));
  return transfer(
    true,
    spanAt(operands.register(operands.bits(19, 16)) + operands.register(operands.bits(3, 0)) * size, size),
  );
}

function offsetOf(operands: Operands): number {
  if (operands.bits(23)) return operands.bits(11, 0);
  if (operands.bits(19, 16) === PC) return -operands.bits(11, 0);
  if (!operands.bits(11)) return operands.register(operands.bits(3, 0)) << operands.bits(5, 4);
  return operands.bits(10) ? operands.bits(7, 0) * (operands.bits(9) ? 1 : -1) : 0;
}

function single(operands: Operands): Effects {
  const [isLoad, size] = [operands.bits(20), 1 << operands.bits(22, 21)];
  const isPreload = isLoad && size < 4 && operands.bits(15, 12) === PC;
  return isPreload ? {} : transfer(isLoad, spanAt(operands.base() + offsetOf(operands), size));
}

function branchOrControl(operands: Operands): Effects | undefined {
  if (operands.bits(15, 12) !== 0b1000) return {};
  if (operands.bits(26, 21) === 0b111111) return undefined; // HVC and SMC
  return operands.bits(26, 21) === 0b011100 ? MASKS : {}; // MSR
}

function wide(operands: Operands): Effects | undefined {
  if (operands.bits(27, 26) === 0b11) {
    return operands.bits(25, 24) === 0b11 ? simdDataEffects(operands) : coprocessorEffects(operands);
  }
  switch (operands.bits(28, 25)) {
    case 0b0100: // LDM, STM, LDRD, STRD, exclusives and table branches
      if (operands.bits(22)) return dualOrExclusive(operands);
      // The other two modes are SRS and RFE.
      return operands.bits(24) === operands.bits(23) ? undefined : operands.multiple();
    case 0b1100: // VLD1 to VST4, and loads and stores of one register
      return operands.bits(24) && !operands.bits(20) ? simdTransferEffects(operands) : single(operands);
    default:
      return operands.bits(28, 27) === 0b10 ? branchOrControl(operands) : {};
  }
}

/** For any instruction but `SVC`. */
export function t32Effects(operands: Operands): Effects | undefined {
  return operands.instruction.size === 2 ? narrow(operands) : wide(operands);
}
