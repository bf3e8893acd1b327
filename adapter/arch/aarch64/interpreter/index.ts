// Arm Architecture Reference Manual for A-profile, C4.1, "Branches" and "Loads and Stores".
import { signedBits } from '../../effects';
import type { Processor } from '../../interpreter';
import { branchDistance } from '../effects/exclusive';
import { instructionAt } from '../effects/operands';
import { withImmediate, withRegisters } from './data';
import { BTYPE, Execution, PLAIN_ADDRESSES, RN, RT, RT2 } from './execution';

const NOP = 0xd503201f;
const BTI = 0xd503241f;
const BR = 0xd61f0000;
const BLR = 0xd63f0000;
const RET = 0xd65f0000;

/** The field that says how a load or a store uses its base. */
const Mode = { offset: 0b00, postIndex: 0b01, register: 0b10, preIndex: 0b11 } as const;
/** The `opc` field of a load or a store of a general register. */
const Opc = { store: 0b00, load: 0b01, loadSigned64: 0b10, loadSigned32: 0b11 } as const;

function isTaken(it: Execution): boolean {
  if (it.bits(30, 26) === 0b00101) return true; // B and BL
  if (it.bits(30)) {
    it.require(!it.bits(4)); // BC.cond
    return it.holds(it.bits(3, 0)); // B.cond
  }
  const testsBit = it.bits(25); // TBZ and TBNZ, as against CBZ and CBNZ
  const bit = BigInt(it.bits(31) * 32 + it.bits(23, 19));
  const tested = testsBit ? (it.read(RT) >> bit) & 1n : it.read(RT);
  return it.bits(24) ? tested !== 0n : tested === 0n;
}

function branch(it: Execution, pc: bigint): void {
  const { processor, word } = it;
  if (word === NOP || (word & ~0xc0) >>> 0 === BTI) return;
  const form = (word & ~0x3e0) >>> 0;
  if (form === BR || form === BLR || form === RET) {
    const target = it.read(RN);
    it.require(target < PLAIN_ADDRESSES);
    if (form !== RET) it.useObservedBranchType();
    if (form === BLR) processor.set('x30', pc + 4n);
    return processor.set('pc', target);
  }
  const isCall = it.bits(31, 26) === 0b100101; // BL
  if (isCall) processor.set('x30', pc + 4n);
  const distance = isCall ? signedBits(word, 25, 0) : (branchDistance(word) ?? processor.decline());
  if (isTaken(it)) processor.set('pc', BigInt.asUintN(64, pc + BigInt(4 * distance)));
}

/** The address, after any write-back. */
function addressOf(it: Execution, offset: bigint, mode: number, moved: readonly number[]): bigint {
  const base = it.read(RN, 'sp', 64);
  if (mode === Mode.postIndex || mode === Mode.preIndex) {
    const n = it.registerNumber(RN);
    it.require(n === 31 || moved.every((field) => it.registerNumber(field) !== n));
    it.write(RN, base + offset, 'sp', 64);
  }
  const address = BigInt.asUintN(64, mode === Mode.postIndex ? base : base + offset);
  it.require(address < PLAIN_ADDRESSES);
  return address;
}

function move(it: Execution, field: number, address: bigint, size: number, operation: number): void {
  if (operation === Opc.store) return it.processor.store(address, size, it.read(field, 'zero', 64));
  const value = it.processor.load(address, size);
  it.write(
    field,
    operation === Opc.load ? value : BigInt.asIntN(8 * size, value),
    'zero',
    operation === Opc.loadSigned32 ? 32 : 64,
  );
}

function moveVector(it: Execution, field: number, address: bigint, size: number, operation: number): void {
  const { processor } = it;
  const name = `v${it.registerNumber(field)}`;
  if (operation & Opc.load) processor.set(name, processor.load(address, size));
  else processor.store(address, size, processor.get(name));
}

function single(it: Execution): void {
  const isVector = it.bits(26);
  const hasUnsignedOffset = it.bits(24);
  const operation = it.bits(23, 22);
  const scale = it.bits(31, 30) + (isVector ? 4 * it.bits(23) : 0);
  const mode = hasUnsignedOffset ? Mode.offset : it.bits(11, 10);
  const hasRegisterOffset = !hasUnsignedOffset && it.bits(21) === 1;
  // This leaves out PRFM, and extensions to no more than the size loaded.
  it.require(scale + (isVector ? 0 : operation) < 5);
  // And this LDTR, STTR, LDRAA and the atomics.
  it.require(hasRegisterOffset ? mode === Mode.register && it.bits(14) : mode !== Mode.register);
  const immediate = hasUnsignedOffset ? it.bits(21, 10) << scale : signedBits(it.word, 20, 12);
  const offset = hasRegisterOffset ? it.extended() << BigInt(it.bits(12) * scale) : BigInt(immediate);
  const transfer = isVector ? moveVector : move;
  transfer(it, RT, addressOf(it, offset, mode, isVector ? [] : [RT]), 1 << scale, operation);
}

function pair(it: Execution): void {
  const isVector = it.bits(26);
  const isLoad = it.bits(22);
  const size = isVector ? 4 << it.bits(31, 30) : it.width / 8;
  const transfer = isVector ? moveVector : move;
  it.require(isVector ? size <= 16 : !it.bits(30)); // Not LDPSW or STGP
  it.require(!isLoad || it.registerNumber(RT) !== it.registerNumber(RT2));
  const offset = BigInt(signedBits(it.word, 21, 15) * size);
  const address = addressOf(it, offset, it.bits(24, 23), isVector ? [] : [RT, RT2]);
  transfer(it, RT, address, size, isLoad);
  transfer(it, RT2, address + BigInt(size), size, isLoad);
}

export function interpreter(processor: Processor): void {
  const pc = processor.get('pc');
  const it = new Execution(processor, instructionAt(processor, pc));
  it.require(pc % 4n === 0n);
  if (processor.get('cpsr') & BTYPE) it.useObservedBranchType();
  processor.set('pc', pc + 4n);
  if (it.bits(28, 26) === 0b100) return withImmediate(it); // Data processing (immediate)
  if (it.bits(28, 26) === 0b101) return branch(it, pc); // Branches and hints
  if (it.bits(27, 25) === 0b101) return withRegisters(it); // Data processing (register)
  if (it.bits(29, 27) === 0b111 && !it.bits(25)) return single(it); // LDR, STR and their other sizes
  if (it.bits(29, 27) === 0b101 && !it.bits(25)) return pair(it); // LDP and STP
  processor.decline();
}
