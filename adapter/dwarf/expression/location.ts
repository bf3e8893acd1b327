import type { Unknown } from '../../base/unknown';

/** Where a whole object, or one piece of it, is (DWARF 5, 2.6.1.1). */
export type SimpleLocation =
  | { readonly kind: 'memory'; readonly address: bigint }
  | { readonly kind: 'register'; readonly number: number }
  /** `DW_OP_stack_value`: the bits of a number of `size` bytes. A smaller object is its least significant part. */
  | { readonly kind: 'value'; readonly value: bigint; readonly size: number }
  /** `DW_OP_implicit_value`: bytes as they would lie in memory. */
  | { readonly kind: 'bytes'; readonly bytes: Uint8Array }
  /** A pointer to `offset` bytes into the object whose entry is at `entry` in `.debug_info`. */
  | { readonly kind: 'implicitPointer'; readonly entry: number; readonly offset: number }
  | { readonly kind: 'unknown'; readonly why: Unknown };

export interface Piece {
  readonly place: SimpleLocation;
  readonly bitSize: number;
  /** From `DW_OP_bit_piece`: counted from the least significant bit of a register or value. */
  readonly bitOffset: number;
}

/** Pieces come in the order of the object's addresses. */
export type Location = SimpleLocation | { readonly kind: 'pieces'; readonly pieces: readonly Piece[] };
