export interface NamedRegister {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** Another name for a register, or for half of one. Expressions know it, and the Peripherals view does not list it. */
  readonly isAlias?: boolean;
}

export interface RegisterBlock {
  readonly name: string;
  readonly registers: readonly NamedRegister[];
}

/**
 * Registers of `size` bytes that follow each other from `start`, each named `prefix` and a word of `names`.
 * A `-` stands for a gap of one register.
 */
function consecutive(size: number, start: number, names: string, prefix: string): NamedRegister[] {
  const all = names.split(' ').map((name, index) => ({ name, address: start + index * size, size }));
  return all.filter(({ name }) => name !== '-').map((one) => ({ ...one, name: prefix + one.name }));
}

export const bytes = (start: number, names: string, prefix = '') => consecutive(1, start, names, prefix);
export const words = (start: number, names: string, prefix = '') => consecutive(2, start, names, prefix);
/** Of 20 bits. */
export const addresses = (start: number, names: string, prefix = '') => consecutive(4, start, names, prefix);

/** "CCR0 CCR1 CCR2". */
export function series(name: string, count: number): string {
  return Array.from({ length: count }, (_, index) => name + index).join(' ');
}

export function aliases(registers: readonly NamedRegister[]): NamedRegister[] {
  return registers.map((register) => ({ ...register, isAlias: true }));
}

export function block(name: string, ...lists: (readonly NamedRegister[])[]): RegisterBlock {
  return { name, registers: lists.flat() };
}

/** The families before the 5xx have byte registers below 0x100, and no peripheral above 0x1ff. */
export function isEarly(family: string): boolean {
  return family === '1xx' || family === '2xx';
}
