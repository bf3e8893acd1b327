// Arm Architecture Reference Manual for A-profile, C4.1, "Loads and Stores".
import { bits, type Effects, type Machine, readAndWritten, signedBits, transfer, valueOf } from '../../effects';
import { baseOf, spanAt, vectorsFrom, xOrZero } from './operands';

/** Registers that `LD1` to `LD4` move, by opcode. */
const STRUCTURE_REGISTERS: Partial<Record<number, number>> = { 0: 4, 2: 4, 4: 3, 6: 3, 7: 1, 8: 2, 10: 2 };

const isVector = (word: number): boolean => bits(word, 26) === 1;
const loaded = (word: number): string[] => (isVector(word) ? vectorsFrom(word, 1) : []);

function structures(machine: Machine, word: number): Effects | undefined {
  const isLoad = bits(word, 22);
  if (!bits(word, 24)) {
    const count = STRUCTURE_REGISTERS[bits(word, 15, 12)];
    if (!count) return undefined;
    return transfer(isLoad, spanAt(baseOf(machine, word), count * (8 << bits(word, 30))), vectorsFrom(word, count));
  }
  const count = bits(word, 13) * 2 + bits(word, 21) + 1;
  const scale = [0, 1, 2 + bits(word, 10), bits(word, 11, 10)][bits(word, 15, 14)];
  return transfer(isLoad, spanAt(baseOf(machine, word), count << scale), vectorsFrom(word, count));
}

/** Exclusive, ordered, and compare and swap. */
function synchronising(machine: Machine, word: number): Effects {
  const isPair = bits(word, 21) && !bits(word, 23);
  const span = spanAt(baseOf(machine, word), isPair ? 8 << bits(word, 30) : 1 << bits(word, 31, 30));
  const isCompareAndSwap = bits(word, 21) && (bits(word, 23) || !bits(word, 31));
  return isCompareAndSwap ? readAndWritten(span) : transfer(bits(word, 22), span);
}

function literal(machine: Machine, word: number): Effects {
  const opc = bits(word, 31, 30);
  if (opc === 3) return {};
  const address = valueOf(machine, 'pc') + BigInt(signedBits(word, 23, 5) * 4);
  return transfer(true, spanAt(address, 4 << (isVector(word) ? opc : opc & 1)), loaded(word));
}

/** `CPY` and `SET`. Each prologue rewrites the registers in one of two ways, and says which in the flags. */
function copyOrSet(machine: Machine, word: number): Effects | undefined {
  const isSet = bits(word, 23, 22) === 3;
  if (isSet && bits(word, 26)) return undefined;
  const isPrologue = (isSet ? bits(word, 15, 14) : bits(word, 23, 22)) === 0;
  const count = BigInt.asIntN(64, xOrZero(machine, bits(word, 9, 5)));
  const flags = Number(valueOf(machine, 'cpsr'));
  const endsAtRegister = !isPrologue && (bits(flags, 29) ? bits(flags, 31) : count < 0n);
  const magnitude = count < 0n ? -count : count;
  const size = isPrologue ? BigInt.asUintN(64, count) : magnitude;
  const spanIn = (n: number) => spanAt(xOrZero(machine, n) - (endsAtRegister ? size : 0n), Number(size));
  return { writes: [spanIn(bits(word, 4, 0))], reads: () => (isSet ? [] : [spanIn(bits(word, 20, 16))]) };
}

function releaseOrBlock(machine: Machine, word: number): Effects | undefined {
  if (bits(word, 21)) return undefined;
  if (bits(word, 11, 10) === 1) return copyOrSet(machine, word);
  if (bits(word, 11, 10) !== 0 || isVector(word)) return undefined;
  const address = baseOf(machine, word) + BigInt(signedBits(word, 20, 12));
  return transfer(bits(word, 23, 22), spanAt(address, 1 << bits(word, 31, 30)));
}

function pair(machine: Machine, word: number): Effects | undefined {
  const [opc, isLoad] = [bits(word, 31, 30), bits(word, 22)];
  const storesTag = opc === 1 && !isVector(word) && !isLoad;
  if (opc === 3 || storesTag) return undefined;
  const size = 4 << (isVector(word) ? opc : opc >> 1);
  const offset = bits(word, 24, 23) === 1 ? 0 : signedBits(word, 21, 15) * size;
  const registers = isVector(word) ? [...loaded(word), `v${bits(word, 14, 10)}`] : [];
  return transfer(isLoad, spanAt(baseOf(machine, word) + BigInt(offset), 2 * size), registers);
}

function atomic(machine: Machine, word: number): Effects | undefined {
  const span = spanAt(baseOf(machine, word), 1 << bits(word, 31, 30));
  const operation = bits(word, 15, 12);
  if (isVector(word)) return undefined;
  if (operation === 0b1100) return transfer(true, span);
  return operation <= 0b1000 ? readAndWritten(span) : undefined;
}

/** `LDRAA` and `LDRAB` */
function authenticated(machine: Machine, word: number): Effects {
  const offset = (bits(word, 20, 12) - bits(word, 22) * 512) * 8;
  return transfer(true, spanAt(BigInt.asUintN(48, baseOf(machine, word)) + BigInt(offset), 8));
}

function offsetOf(machine: Machine, word: number, scale: number): bigint {
  if (bits(word, 24)) return BigInt(bits(word, 21, 10) << scale);
  if (!bits(word, 21)) return bits(word, 11, 10) === 1 ? 0n : BigInt(signedBits(word, 20, 12));
  const index = xOrZero(machine, bits(word, 20, 16));
  const low = bits(word, 15) ? BigInt.asIntN(32, index) : BigInt.asUintN(32, index);
  const extended = bits(word, 13) ? index : low;
  return extended << BigInt(bits(word, 12) * scale);
}

function single(machine: Machine, word: number): Effects | undefined {
  if (!bits(word, 24) && bits(word, 21)) {
    if (bits(word, 11, 10) === 0) return atomic(machine, word);
    if (bits(word, 10)) return authenticated(machine, word);
  }
  const [size, opc] = [bits(word, 31, 30), bits(word, 23, 22)];
  const isPrefetch = !isVector(word) && size === 3 && opc === 2;
  if (isPrefetch) return {};
  const scale = isVector(word) ? size + (opc & 2) * 2 : size;
  const span = spanAt(baseOf(machine, word) + offsetOf(machine, word, scale), 1 << scale);
  return transfer(isVector(word) ? opc & 1 : opc, span, loaded(word));
}

export function loadStoreEffects(machine: Machine, word: number): Effects | undefined {
  switch (bits(word, 29, 28)) {
    case 0:
      if (isVector(word)) return bits(word, 31) ? undefined : structures(machine, word);
      return bits(word, 24) ? undefined : synchronising(machine, word);
    case 1:
      return bits(word, 24) ? releaseOrBlock(machine, word) : literal(machine, word);
    case 2:
      return pair(machine, word);
    default:
      return single(machine, word);
  }
}
