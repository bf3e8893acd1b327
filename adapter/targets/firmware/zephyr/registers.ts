// Each CPU's `arch_block`, from coredump.c in Zephyr's arch/ folder. A dash is a word that holds no register.
import { FormatError } from '../../../base/errors';
import { padding, type RegisterImage, registerSet } from '../../../registers/register-set';
import { names, numbered } from '../../../registers/tables';
import type { ZephyrDump } from './blocks';

type Block = NonNullable<ZephyrDump['registers']>;

/** The layouts that a block may have, of which its size picks one. */
type Layouts = (block: Block) => readonly (readonly string[])[];

/** Some releases add the address of the page tables. */
const i386: Layouts = () => {
  const always = names('vector error_code eax ecx edx ebx esp ebp esi edi eip eflags cs');
  return [always, [...always, '-']];
};

const x86_64: Layouts = () => {
  const always = names('vector error_code rax rcx rdx rsi rdi rsp r8 r9 r10 r11 rip eflags cs ss rbp');
  return [always, [...always, ...names('rbx r12 r13 r14 r15')]];
};

const cortexM: Layouts = () => {
  const stacked = names('r0 r1 r2 r3 r12 lr pc xpsr sp');
  const all = [...stacked, ...numbered('r', 8, 4)];
  return [stacked, all, [...all, '-', '-']];
};

/** `tp` has a place, which is not filled in. RV32E lacks six registers. */
const riscv: Layouts = ({ version }) => {
  if (version > 2) return [[...numbered('x', 32), 'pc']];
  const embedded = names('ra - t0 t1 t2 a0 a1 a2 a3 a4 a5');
  return [embedded, [...embedded, ...names('a6 a7 t3 t4 t5 t6')]].flatMap((first) => [
    [...first, 'pc'],
    [...first, 'pc', 'sp'],
  ]);
};

/** The first word names the chip. Not every chip has `scompare1`, or loops. */
const xtensa: Layouts = () =>
  [[], ['scompare1']].flatMap((compare) => {
    const always = [...names('- pc exccause excvaddr sar ps'), ...compare, ...numbered('a', 16)];
    return [always, [...always, ...names('lbeg lend lcount')]];
  });

const aarch64: Layouts = () => {
  const first = [...numbered('x', 19), ...names('x30 cpsr pc')];
  return [first, [...first, 'x29', 'sp']];
};

/** By `enum coredump_tgt_code`. Some configurations do not save the `optional` registers, and leave them all zero. */
const TARGETS: Partial<Record<number, readonly [cpu: string, layouts: Layouts, optional?: RegExp]>> = {
  1: ['i386', i386],
  2: ['x86_64', x86_64],
  3: ['arm', cortexM, /^r(?:[4-9]|1[01])$/],
  4: ['riscv', riscv, /^x(?:9|1[89]|2[0-7])$/],
  5: ['xtensa', xtensa],
  6: ['aarch64', aarch64, /^x29$/],
};

export function registersOf(
  { targetCode, wordSize, registers }: ZephyrDump,
  name: string,
): { cpu: string; image: RegisterImage } {
  const target = TARGETS[targetCode];
  if (!target) throw new FormatError(name, `Zephyr's target code ${targetCode} is for a CPU that is not supported`);
  if (!registers?.bytes.length) throw new FormatError(name, 'the dump has no registers');
  const [family, layouts, optional] = target;
  const cpu = family === 'riscv' ? `riscv${8 * wordSize}` : family;
  const { version, size, bytes } = registers;
  const layout = layouts(registers).find(({ length }) => length * wordSize === size);
  if (!layout)
    throw new FormatError(
      name,
      `Zephyr's registers for ${cpu} have an unknown layout: version ${version}, ${size} bytes`,
    );
  const hasOptional = bytes.some((byte, at) => byte !== 0 && optional?.test(layout[Math.floor(at / wordSize)]));
  const slots = layout.map((register) => {
    const isSaved = register !== '-' && (hasOptional || !optional?.test(register));
    return isSaved ? { register, size: wordSize } : padding(wordSize);
  });
  return { cpu, image: { set: registerSet("Zephyr's registers", 'little', slots), bytes } };
}
