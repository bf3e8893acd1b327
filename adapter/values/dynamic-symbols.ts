// What a module shares with others through the dynamic linker.
import { dynamicSymbols } from '../elf/dynamic';
import { SectionType } from '../elf/headers';
import { symbolEntrySize, symbolSection, SymbolTable } from '../elf/symbol-table';
import type { Module } from '../symbols/module';

export function dynamicTable(module: Module): { table: SymbolTable; count: number } | undefined {
  const { file, image } = module;
  const bytes = module.unlessDamaged(
    () => (file && symbolSection(file, SectionType.dynsym)) ?? (image && dynamicSymbols(image)),
  );
  return (
    bytes && image && { table: new SymbolTable(bytes, image), count: bytes.entries.length / symbolEntrySize(image) }
  );
}

/** The names that it imports or exports. */
export function dynamicNames(module: Module): string[] {
  const found = dynamicTable(module);
  return found ? Array.from({ length: found.count }, (_, index) => found.table.nameOf(index)) : [];
}
