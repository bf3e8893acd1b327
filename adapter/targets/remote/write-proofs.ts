import type { Slot } from './register-layout';

/** Stubs get the order wrong within this many bytes, and no more. */
const UNIT = 16;

/** With `mask` 8 the halves of each unit change places, and with 7 each half is reversed. It undoes itself. */
function reordered(bytes: Uint8Array, mask: number): Uint8Array {
  return mask === 0 ? bytes : Uint8Array.from(bytes, (_, at) => bytes[at ^ mask]);
}

/** `z0` and `z31` are of one kind. */
const kindOf = ({ name, type }: Slot): string => `${name.replace(/\d+/, '')} ${type.size}`;

/**
 * What a stub has been seen to do with writes to each kind of register. QEMU before 7.2.20 and 10.1, for one, swaps the
 * halves of every 128 bits that are written to a Z register.
 */
export class WriteProofs {
  private readonly masks = new Map<string, number>();

  has(slot: Slot): boolean {
    return this.masks.has(kindOf(slot));
  }

  /** A write has been read back as it was sent. */
  confirm(slot: Slot): void {
    if (!this.has(slot)) this.masks.set(kindOf(slot), 0);
  }

  /**
   * Finds the order in which the stub stores a register that can hold any bits, and leaves other contents in it.
   * `exchange` writes the register and reads it back. False when no order explains what came back.
   */
  learn(slot: Slot, exchange: (bytes: Uint8Array) => Uint8Array): boolean {
    const pattern = Uint8Array.from({ length: slot.type.size }, (_, at) => 1 + (at % 251));
    const stored = exchange(pattern);
    const mask = stored.indexOf(pattern[0]);
    const isExplained = mask >= 0 && mask < UNIT && Buffer.compare(reordered(pattern, mask), stored) === 0;
    if (isExplained) this.masks.set(kindOf(slot), mask);
    return isExplained;
  }

  /** What to send so that the register holds `bytes`. */
  corrected(slot: Slot, bytes: Uint8Array): Uint8Array {
    return reordered(bytes, this.masks.get(kindOf(slot)) ?? 0);
  }
}
