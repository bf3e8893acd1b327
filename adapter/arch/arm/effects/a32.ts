// Arm Architecture Reference Manual for A-profile, F4, "A32 Instruction Set Encoding".
import { bits, type Effects, readAndWritten, transfer } from '../../effects';
import { coprocessorEffects, simdDataEffects, simdTransferEffects } from './coprocessor';
import { type Operands, spanAt, statusOf } from './instruction';

function shiftedRegister(operands: Operands): number {
  const [value, amount] = [operands.register(operands.bits(3, 0)), operands.bits(11, 7)];
  switch (operands.bits(6, 5)) {
    case 0:
      return value << amount;
    case 1:
      return amount ? value >>> amount : 0;
    case 2:
      return value >> (amount || 31);
    default:
      if (amount) return (value >>> amount) | (value << (32 - amount));
      return (bits(statusOf(operands.machine), 29) << 31) | (value >>> 1);
  }
}

function wordOrByte(operands: Operands): Effects {
  const offset = operands.bits(25) ? shiftedRegister(operands) : operands.bits(11, 0);
  return transfer(operands.bits(20), spanAt(operands.indexed(offset), operands.bits(22) ? 1 : 4));
}

/** Halfwords, signed bytes and doublewords. */
function extraTransfer(operands: Operands): Effects {
  const [kind, low] = [operands.bits(6, 5), operands.bits(3, 0)];
  const address = operands.indexed(operands.bits(22) ? operands.bits(11, 8) * 16 + low : operands.register(low));
  if (operands.bits(20)) return transfer(true, spanAt(address, kind === 2 ? 1 : 2));
  return transfer(kind === 2, spanAt(address, kind === 1 ? 2 : 8));
}

function synchronising(operands: Operands): Effects {
  if (!operands.bits(23)) return readAndWritten(spanAt(operands.base(), operands.bits(22) ? 1 : 4));
  return transfer(operands.bits(20), spanAt(operands.base(), [4, 8, 1, 2][operands.bits(22, 21)]));
}

function dataOrExtra(operands: Operands): Effects | undefined {
  if (operands.bits(7) && operands.bits(4)) {
    if (operands.bits(6, 5)) return extraTransfer(operands);
    return operands.bits(24) ? synchronising(operands) : {};
  }
  // HLT, HVC and SMC, but not BKPT.
  const callsMonitor = (operands.word & 0x0f9000f0) === 0x01000070 && operands.bits(22, 21) !== 1; // HVC, SMC
  return callsMonitor ? undefined : {};
}

function unconditional(operands: Operands): Effects | undefined {
  const group = operands.bits(27, 25);
  if (group === 0b001) return simdDataEffects(operands);
  if (operands.bits(27, 24) === 0b0100 && !operands.bits(20)) return simdTransferEffects(operands);
  if (group >= 0b110) return coprocessorEffects(operands);
  // All but SRS and RFE are hints, barriers, CPS, SETEND and BLX.
  return group === 0b100 ? undefined : {};
}

/** For any instruction but `SVC`. */
export function a32Effects(operands: Operands): Effects | undefined {
  if (operands.bits(31, 28) === 0b1111) return unconditional(operands);
  switch (operands.bits(27, 25)) {
    case 0b000: // Data processing, LDRH, LDRD and the exclusives
      return dataOrExtra(operands);
    case 0b010: // LDR and STR (immediate)
      return wordOrByte(operands);
    case 0b011: // LDR and STR (register), or media instructions
      return operands.bits(4) ? {} : wordOrByte(operands);
    case 0b100: // LDM and STM
      // With `^`, it reaches the registers of another mode.
      return operands.bits(22) ? undefined : operands.multiple();
    case 0b110: // LDC, STC, VLDR and VSTR
    case 0b111: // MCR, MRC and VFP arithmetic
      return coprocessorEffects(operands);
    default:
      return {};
  }
}
