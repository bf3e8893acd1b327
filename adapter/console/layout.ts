import { hex } from '../base/text';
import type { Session } from '../session/session';

/** Rows whose columns line up. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [index, cell] of row.slice(0, -1).entries()) widths[index] = Math.max(widths[index] ?? 0, cell.length);
  }
  return rows.map((row) =>
    row
      .map((cell, index) => cell.padEnd(widths[index] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** With every digit, so that a column of them lines up. */
export function wideAddress({ target }: Session, address: bigint): string {
  return hex(address, target.architecture.wordSize);
}
