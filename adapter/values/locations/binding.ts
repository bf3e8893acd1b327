// Several modules may define a variable of one name. Which one a module's code uses was decided when it was linked or loaded.
import { lazy, remembered } from '../../base/lazy';
import { readUnsigned } from '../../binary/memory';
import { dynamicReferences, isSymbolic } from '../../elf/dynamic-references';
import type { Relocation } from '../../elf/relocations';
import type { ElfSymbol } from '../../elf/symbol-table';
import type { Module } from '../../symbols/module';
import { ModuleSymbol } from '../../symbols/module-symbols';
import type { Context, Debuggee } from '../context';

/** Where a variable is, or its symbol. */
export type Binding = bigint | ModuleSymbol;

const isData = ({ kind }: Pick<ElfSymbol, 'kind'>) => kind === 'object' || kind === 'thread-local';
/** Only `STV_DEFAULT` visibility lets another module's definition stand in for a symbol. */
const hasDefaultVisibility = ({ other }: ModuleSymbol) => (other & 3) === 0;

/** What one module's files say of its dynamic linking. */
class Links {
  private readonly table;

  constructor(readonly module: Module) {
    this.table = module.symbols.dynamicTable();
  }

  exported(name: string): ElfSymbol | undefined {
    return this.table?.named(name).find(isData);
  }

  /** The relocations that name a variable, and then those of its aliases. Nothing when they cannot be read. */
  referencesTo(name: string): Relocation[] | undefined {
    const byName = this.references();
    const own = this.exported(name);
    const around = (own?.kind === 'object' && this.table?.around(own.value)) || [];
    const aliases = around.filter(({ kind, value }) => kind === 'object' && value === own?.value);
    const names = new Set([name, ...aliases.map((alias) => alias.name)]);
    return byName && [...names].flatMap((each) => byName.get(each) ?? []);
  }

  /** The address that the dynamic linker put in the global offset table. Other slots are the program's to change. */
  loadedAddress(name: string, { memory, modules }: Debuggee): bigint | undefined {
    for (const { slot, addend } of this.referencesTo(name) ?? []) {
      const isInTable = this.offsetTables().some(({ address, size }) => slot >= address && slot - address < size);
      const word = isInTable ? readUnsigned(memory, slot + this.module.bias) : undefined;
      // Until the module is relocated, the slot points nowhere.
      if (typeof word === 'bigint' && word !== 0n && modules.at(word - addend)) return word - addend;
    }
    return undefined;
  }

  /** A program's relocation that writes to the variable itself copies it from a library. */
  isCopy({ name, value }: ElfSymbol): boolean {
    return this.referencesTo(name)?.some(({ slot }) => slot === value) ?? false;
  }

  readonly isSymbolic = lazy(() => {
    const { image } = this.module;
    return (image && this.module.unlessDamaged(() => isSymbolic(image))) ?? false;
  });

  /** Whether it reaches any variable of its own through the dynamic linker. */
  readonly looksUpOwnData = lazy(() => {
    const byName = this.references();
    return this.table?.matching((name) => byName?.has(name) ?? false).some(isData) ?? false;
  });

  private readonly references = lazy(() => {
    const { module, table } = this;
    const { image } = module;
    const all = image && table && module.unlessDamaged(() => dynamicReferences(image));
    if (!all) return undefined;
    const byName = new Map<string, Relocation[]>();
    for (const reference of all) remembered(byName, table.nameOf(reference.symbolIndex), () => []).push(reference);
    return byName;
  });

  private readonly offsetTables = lazy(() => {
    const { module } = this;
    const sections = module.unlessDamaged(() => (module.file ?? module.debugFile)?.sections()) ?? [];
    return sections.filter(({ name }) => name === '.got' || name === '.toc');
  });
}

const linksByModule = new WeakMap<Module, Links>();

function linksOf(module: Module): Links {
  let links = linksByModule.get(module);
  if (!links) {
    links = new Links(module);
    linksByModule.set(module, links);
  }
  return links;
}

/** What a library uses in place of a variable that it defines. Nothing when it uses its own. */
export function replacementOf(name: string, library: Module, context: Context): Binding | undefined {
  const own = library.symbols.named(name).find((symbol) => isData(symbol) && !symbol.isLocal);
  if (!own) return undefined;
  const loaded = own.kind === 'object' ? linksOf(library).loadedAddress(name, context.debuggee) : undefined;
  if (loaded !== undefined) return loaded === own.address ? undefined : loaded;
  const { program } = context.debuggee.modules;
  const namesake = program && linksOf(program).exported(name);
  return namesake && prefersProgram(own, namesake, program, context) ? new ModuleSymbol(program, namesake) : undefined;
}

/** The dynamic linker's rules, for where its result cannot be read. */
function prefersProgram(own: ModuleSymbol, namesake: ElfSymbol, program: Module, { frame }: Context): boolean {
  const links = linksOf(own.module);
  const isCopy = linksOf(program).isCopy(namesake);
  // Outside the library, a look-up comes here for the program's variable when the program has no entry for it.
  if (frame?.module !== own.module && (isCopy || !program.hasDebugInfo)) return true;
  if (!hasDefaultVisibility(own) || links.isSymbolic()) return false;
  const references = links.referencesTo(own.linkageName);
  if (!references || references.length > 0) return true;
  // Either the linker bound it for good, or the library never uses it and the copy is the only one in use.
  return isCopy && links.looksUpOwnData();
}

/** The variable that an `extern` declaration in a module stands for. */
export function declaredBinding(name: string, module: Module, context: Context): Binding | undefined {
  const { debuggee } = context;
  const found = debuggee.modules.symbolNamed(name);
  if (!found || !isData(found)) return undefined;
  const symbols = module.symbols.named(name).filter(isData);
  const own = symbols.at(0);
  if (own && !own.isLocal) return (module.isProgram ? undefined : replacementOf(name, module, context)) ?? own;
  const links = linksOf(module);
  // The linker makes a hidden variable local. With an import of that name, a local one is some file's `static`.
  if (symbols.length === 1 && !links.referencesTo(name)?.length) return own;
  return (found.kind === 'object' ? links.loadedAddress(name, debuggee) : undefined) ?? found;
}
