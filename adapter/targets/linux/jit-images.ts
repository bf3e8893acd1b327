// Code that a program compiled as it ran, and registered as ELF files in its memory (GDB's manual, "JIT Compilation Interface").
import type { Architecture } from '../../arch/architecture';
import { unlessDamaged } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { type AddressRange, byStart } from '../../base/search';
import { hex, printable } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { bufferSource } from '../../binary/byte-source';
import { type Memory, readUnsigned } from '../../binary/memory';
import { ElfFile } from '../../elf/elf-file';
import { FileType, hasElfMagic, SectionFlag } from '../../elf/headers';
import { placedObject } from '../../elf/placed-object';
import type { LoadedImage } from '../../symbols/module';
import type { Modules } from '../../symbols/modules';
import { MAX_MODULES } from './link-map';

const MAX_JIT_BYTES = 1 << 29;
/** More than alignment leaves between sections that were allocated together. */
const LARGEST_PADDING = 64n;

interface JitProcess {
  readonly architecture: Architecture;
  readonly memory: Memory;
  readonly modules: Modules;
}

/** The place of each registered file. `struct jit_descriptor` has two 32-bit words, the latest entry and the first. */
function* registered(memory: Memory, descriptor: bigint): Generator<{ address: bigint; size: number }> {
  const word = (address: bigint, index: number, size?: number) => {
    const value = readUnsigned(memory, address + BigInt(index * memory.wordSize), size);
    return value instanceof Unknown ? 0n : value;
  };
  if (word(descriptor, 0, 4) !== 1n) return;
  const seen = new Set<bigint>();
  // `struct jit_code_entry` is next, previous, address, and a 64-bit size that only some 32-bit ABIs align.
  for (
    let entry = word(descriptor + 8n, 1);
    entry && !seen.has(entry) && seen.size < MAX_MODULES;
    entry = word(entry, 0)
  ) {
    seen.add(entry);
    const sizes = (memory.wordSize === 8 ? [3] : [3, 4]).map((index) => word(entry, index, 8));
    yield { address: word(entry, 2), size: Number(sizes.find((size) => size > 0n && size <= MAX_JIT_BYTES) ?? 0n) };
  }
}

/** The code of other files can lie between a file's sections. */
function codeRanges(file: ElfFile): AddressRange[] {
  const ranges: { start: bigint; end: bigint }[] = [];
  const sections = file.sections().filter(({ flags, address, size }) => flags & SectionFlag.execute && address && size);
  for (const range of sections
    .map(({ address, size }) => ({ start: address, end: address + BigInt(size) }))
    .sort(byStart)) {
    const last = ranges.at(-1);
    if (last && range.start - last.end < LARGEST_PADDING) last.end = range.end;
    else ranges.push(range);
  }
  return ranges;
}

function imagesIn(bytes: Uint8Array, path: string, { architecture, modules }: JitProcess): LoadedImage[] {
  const stored = new ElfFile(bufferSource(path, bytes));
  const isObject = stored.header.type === FileType.relocatable;
  const file = isObject ? placedObject(stored, architecture.linkage?.dataRelocations ?? {}) : stored;
  return codeRanges(file)
    .filter(({ start, end }) => !modules.at(start) && !modules.at(end - 1n))
    .map((range) => ({ ...range, path, isProgram: false, bias: 0n, status: 'found', file, held: file }));
}

/** Each module may have a compiler, and so a list, of its own. */
export function jitDescriptors(modules: Modules): bigint[] {
  const symbols = modules.all.flatMap((module) => module.symbols.named('__jit_debug_descriptor'));
  return [...new Set(symbols.map(({ address }) => address))];
}

/** One image for each stretch of registered code. */
export function jitImages(process: JitProcess, descriptors: readonly bigint[], reporter: Reporter): LoadedImage[] {
  const { memory } = process;
  const images: LoadedImage[][] = [];
  const problems: string[] = [];
  let budget = MAX_JIT_BYTES;
  for (const descriptor of descriptors) {
    for (const { address, size } of registered(memory, descriptor)) {
      const path = `[jit ${hex(address)}]`;
      const bytes = memory.read(address, size <= budget ? size : 0);
      budget -= bytes.length;
      const onDamage = ({ message }: Error) => problems.push(message.replace(/\.$/, ''));
      if (bytes.length < size || !hasElfMagic(bytes)) problems.push(`${path} cannot be read as an ELF file`);
      else images.push(unlessDamaged(() => imagesIn(bytes, path, process), onDamage) ?? []);
    }
  }
  const others = problems.length > 1 ? `, and ${problems.length - 1} more like it` : '';
  if (problems.length > 0) reporter.warn(printable(`Some JIT-compiled code has no names: ${problems[0]}${others}.`));
  return images.flat();
}
