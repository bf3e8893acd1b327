import type { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import type { RegisterLayout, Slot } from './register-layout';

/** Where one of our registers lies in a larger one of the stub's: in rows, each `stride` bytes after the last. */
export interface RegisterWindow {
  readonly slot: Slot;
  readonly offset: number;
  readonly rows: number;
  readonly rowSize: number;
  readonly stride: number;
}

/** The upper left corner of a square matrix that the stub sends at its greatest size. */
export function cornerOf(slot: Slot, raw: Register): RegisterWindow {
  const rows = Math.sqrt(raw.type.size);
  return { slot, offset: 0, rows, rowSize: rows, stride: Math.sqrt(slot.type.size) };
}

/** For a register that the stub has only as part of another, as lldb-server has `ymm0h` in `ymm0`. */
export function partOf(
  raw: Register,
  description: RegisterDescription,
  layout: RegisterLayout,
): RegisterWindow | undefined {
  for (const whole of description.registers) {
    const parts = whole.parts ?? [];
    const index = parts.findIndex(({ register, size }) => register === raw.name && size === raw.type.size);
    const slot = index < 0 ? undefined : layout.slotNamed(whole.name);
    if (slot?.type.size !== whole.type.size) continue;
    const offset = parts.slice(0, index).reduce((sum, { size }) => sum + size, 0);
    return { slot, offset, rows: 1, rowSize: raw.type.size, stride: 0 };
  }
  return undefined;
}

function rowsIn(whole: Uint8Array, { offset, rows, rowSize, stride }: RegisterWindow): Uint8Array[] {
  return Array.from({ length: rows }, (_, row) => whole.subarray(offset + row * stride).subarray(0, rowSize));
}

export function extracted(whole: Uint8Array, window: RegisterWindow): Uint8Array {
  return Buffer.concat(rowsIn(whole, window));
}

/** A copy of `whole` with `bytes` in the window. */
export function inserted(whole: Uint8Array, window: RegisterWindow, bytes: Uint8Array): Uint8Array {
  const copy = Uint8Array.from(whole);
  rowsIn(copy, window).forEach((row, at) => row.set(bytes.subarray(at * window.rowSize).subarray(0, row.length)));
  return copy;
}
