import type { AddressSpace } from '../address-space';

/** CPU cycles in one tick of each clock: `Infinity` while a low-power mode has it switched off. */
export interface Clocks {
  readonly smclk: number;
  readonly aclk: number;
  readonly mclkHz: number;
}

/** The cycles in one tick of a clock, as a binary fraction: sums of those are exact, however time is split. */
export function periodOf(hertz: number, mclkHz: number): number {
  return Math.max(1, Math.round((mclkHz / hertz) * 0x10000)) / 0x10000;
}

/** Lets `cycles` pass for a counter, and returns its ticks. `residue` is the cycles since the last tick. */
export function takeTicks(counter: { residue: number }, cycles: number, period: number): number {
  const elapsed = (counter.residue % period) + cycles;
  counter.residue = elapsed % period;
  return Math.round((elapsed - counter.residue) / period);
}

export function cyclesUntil(counter: { residue: number }, ticks: number, period: number): number {
  return period === Infinity ? Infinity : ticks * period - (counter.residue % period);
}

/** `width` bits of `value`, from bit `low` up. */
export function field(value: number, low: number, width: number): number {
  return (value >> low) & ((1 << width) - 1);
}

/** One bit of a byte, such as an interrupt flag in a special function register. */
export interface Bit {
  readonly address: number;
  readonly mask: number;
}

export function isSet(space: AddressSpace, { address, mask }: Bit): boolean {
  return (space.bytes[address] & mask) !== 0;
}

export function setBit(space: AddressSpace, { address, mask }: Bit, on: boolean): void {
  space.setBits(address, mask, on, 1);
}

/** A read or write that has just been made. */
export interface Access {
  readonly address: number;
  readonly size: number;
  /** The word that holds `address`, as it was before. */
  readonly before: number;
  readonly by: 'firmware' | 'debugger';
}

export function touches({ address, size }: Access, byte: number): boolean {
  return address <= byte && byte < address + size;
}

/** What a peripheral can do beyond its own registers. */
export interface Wiring {
  readonly space: AddressSpace;
  /** As they run for a peripheral that keeps them on. */
  clocks(): Clocks;
  /** Simulated time since power-up. */
  seconds(): number;
  transmit(byte: number): void;
  warn(message: string): void;
}

/**
 * A peripheral keeps its registers in the address space and all else in `state`, which is how history covers it.
 * Time reaches it late and in lumps, so the outcome of `advance` must not depend on how the cycles are split.
 */
export interface Peripheral {
  /** The bytes whose accesses it hears of. */
  readonly addresses: readonly number[];
  readonly state: Record<string, number>;
  /** Called with all registers zero. */
  reset(): void;
  written(access: Access): void;
  /** For the firmware's reads only. Returns whether the read has changed anything. */
  read?(access: Access): boolean;
  advance?(cycles: number, clocks: Clocks): void;
  /** Cycles until it next raises an enabled interrupt flag, acts on another or resets the chip, or `Infinity`. */
  untilEvent?(clocks: Clocks): number;
  /** The address of the highest vector that it asks for, or 0. */
  request?(): number;
  /** The CPU has taken this vector, which may be another peripheral's. */
  accepted?(vector: number): void;
  /** Whether the user could make it ask for an interrupt. */
  awaitsInput?(): boolean;
}

/** The addresses of `size` bytes from `start`. */
export function span(start: number, size: number): number[] {
  return Array.from({ length: size }, (_, offset) => start + offset);
}
