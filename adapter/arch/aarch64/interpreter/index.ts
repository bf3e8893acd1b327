// Arm Architecture Reference Manual for A-profile, C4.1, "Branches" and "Loads and Stores".
import { signedBits } from '../../effects';
import type { Processor } from '../../interpreter';
import { branchDistance } from '../effects/exclusive';
import { instructionAt } from '../effects/operands';
import { withImmediate, withRegisters } from './data';
import { BTYPE, Execution, PLAIN_ADDRESSES } from './execution';

const [RT, RN, RT2] = [0, 5, 10];
const [NOP, BTI] = [0xd503201f, 0xd503241f];
const [BR, BLR, RET] = [0xd61f0000, 0xd63f0000, 0xd65f0000];

function isTaken(it: Execution): boolean {
  if (it.bits(30, 26) === 0b00101) return true;
  if (it.bits(30)) {
    it.require(!it.bits(4));
    return it.holds(it.bits(3, 0));
  }
  const tested = it.bits(25) ? (it.read(RT) >> BigInt(it.bits(31) * 32 + it.bits(23, 19))) & 1n : it.read(RT);
  return (tested !== 0n) === (it.bits(24) === 1);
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
  const isCall = it.bits(31, 26) === 0b100101;
  if (isCall) processor.set('x30', pc + 4n);
  const distance = isCall ? signedBits(word, 25, 0) : (branchDistance(word) ?? processor.decline());
  if (isTaken(it)) processor.set('pc', BigInt.asUintN(64, pc + BigInt(4 * distance)));
}

/** The address, after any write-back. `mode` is 1 to index afterwards and 3 to index first. */
function addressOf(it: Execution, offset: bigint, mode: number, moved: readonly number[]): bigint {
  const base = it.read(RN, 'sp', 64);
  if (mode & 1) {
    it.require(it.bits(9, 5) === 31 || moved.every((field) => it.bits(field + 4, field) !== it.bits(9, 5)));
    it.write(RN, base + offset, 'sp', 64);
  }
  const address = BigInt.asUintN(64, mode === 1 ? base : base + offset);
  it.require(address < PLAIN_ADDRESSES);
  return address;
}

/** `operation` is the `opc` field: a store, a load, or a load that extends the sign to 64 or to 32 bits. */
function move(it: Execution, field: number, address: bigint, size: number, operation: number): void {
  if (operation === 0) return it.processor.store(address, size, it.read(field, 'zero', 64));
  const value = it.processor.load(address, size);
  it.write(field, operation === 1 ? value : BigInt.asIntN(8 * size, value), 'zero', operation === 3 ? 32 : 64);
}

function moveVector(it: Execution, field: number, address: bigint, size: number, operation: number): void {
  const [{ processor }, name] = [it, `v${it.bits(field + 4, field)}`];
  if (operation & 1) processor.set(name, processor.load(address, size));
  else processor.store(address, size, processor.get(name));
}

function single(it: Execution): void {
  const [isVector, operation] = [it.bits(26), it.bits(23, 22)];
  const scale = it.bits(31, 30) + (isVector ? 4 * it.bits(23) : 0);
  const mode = it.bits(24) ? 0 : it.bits(11, 10);
  const isIndexed = !it.bits(24) && it.bits(21) === 1;
  it.require(scale + (isVector ? 0 : operation) < 5 && (isIndexed ? mode === 2 && it.bits(14) : mode !== 2));
  const immediate = it.bits(24) ? it.bits(21, 10) << scale : signedBits(it.word, 20, 12);
  const offset = isIndexed ? it.extended() << BigInt(it.bits(12) * scale) : BigInt(immediate);
  (isVector ? moveVector : move)(it, RT, addressOf(it, offset, mode, isVector ? [] : [RT]), 1 << scale, operation);
}

function pair(it: Execution): void {
  const [isVector, isLoad] = [it.bits(26), it.bits(22)];
  const [size, transfer] = isVector ? [4 << it.bits(31, 30), moveVector] : [it.width / 8, move];
  it.require((isVector ? size <= 16 : !it.bits(30)) && !(isLoad && it.bits(4, 0) === it.bits(14, 10)));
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
  if (it.bits(28, 26) === 0b100) withImmediate(it);
  else if (it.bits(28, 26) === 0b101) branch(it, pc);
  else if (it.bits(27, 25) === 0b101) withRegisters(it);
  else if (it.bits(29, 27) === 0b111 && !it.bits(25)) single(it);
  else if (it.bits(29, 27) === 0b101 && !it.bits(25)) pair(it);
  else processor.decline();
}
