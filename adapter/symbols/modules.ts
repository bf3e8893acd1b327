import type { Reporter } from '../base/reporter';
import { byStart, contains, lastIndexWhere } from '../base/search';
import type { ElfFile } from '../elf/elf-file';
import { extentOf } from '../elf/segments';
import type { FileFinder } from './files/file-finder';
import { type LoadedImage, Module } from './module';
import type { ModuleSymbol } from './module-symbols';
import { Names } from './names';

/** `changed`: more of its files were found, and `module` is a new object in place of `previous`. */
export type ModuleChange =
  | { readonly reason: 'new' | 'removed'; readonly module: Module }
  | { readonly reason: 'changed'; readonly module: Module; readonly previous: Module };

/** The program and the libraries that are loaded in a target. */
export class Modules {
  readonly names = new Names(() => this.modules);
  private modules: Module[] = [];
  private byAddress: Module[] | undefined;
  private readonly listeners: ((change: ModuleChange) => void)[] = [];

  constructor(
    readonly finder: FileFinder,
    private readonly reporter: Reporter,
  ) {}

  /** The program, then the others in the order in which they were added: the order in which names are looked up. */
  get all(): readonly Module[] {
    return this.modules;
  }

  get program(): Module | undefined {
    return this.modules.find(({ isProgram }) => isProgram);
  }

  at(address: bigint): Module | undefined {
    this.byAddress ??= this.modules.toSorted(byStart);
    const sorted = this.byAddress;
    const last = lastIndexWhere(sorted.length, (index) => sorted[index].start <= address);
    // The vDSO can lie in the gap between the dynamic linker's code and its data.
    return sorted.slice(Math.max(last - 1, 0), last + 1).findLast((module) => contains(module, address));
  }

  symbolAt(address: bigint): ModuleSymbol | undefined {
    return this.at(address)?.symbolAt(address);
  }

  /** The first public symbol of this name in any module, or else the first local one. */
  symbolNamed(linkageName: string): ModuleSymbol | undefined {
    let local: ModuleSymbol | undefined;
    for (const module of this.modules) {
      const symbol = module.symbols.named(linkageName).at(0);
      if (symbol && !symbol.isLocal) return symbol;
      local ??= symbol;
    }
    return local;
  }

  add(image: LoadedImage): Module {
    const module = new Module(image, this.finder, this.reporter);
    if (image.isProgram) this.modules.unshift(module);
    else this.modules.push(module);
    this.announce({ reason: 'new', module });
    return module;
  }

  /** Adds a file that is at hand, as the program unless `details` say otherwise. */
  addFile(file: ElfFile, details: Partial<LoadedImage> = {}): Module {
    const { bias = 0n } = details;
    const extent = extentOf(file, bias) ?? { start: bias, end: bias };
    return this.add({ path: file.name, isProgram: true, status: 'found', file, bias, ...extent, ...details });
  }

  remove(module: Module): void {
    this.modules = this.modules.filter((other) => other !== module);
    this.announce({ reason: 'removed', module });
  }

  /** Looks anew for the files of the modules with this build ID, or whose dwz file it may be, after a download. */
  refresh(buildId: string): void {
    const named = this.modules.filter((module) => module.buildId === buildId);
    for (const previous of named.length > 0 ? named : this.modules.filter((module) => module.lacksDwzFile)) {
      const binary = previous.status === 'found' ? undefined : previous.loaded.findAgain?.();
      const module = new Module({ ...previous.loaded, ...binary }, this.finder, this.reporter);
      this.modules = this.modules.map((other) => (other === previous ? module : other));
      this.announce({ reason: 'changed', module, previous });
    }
  }

  onChange(listener: (change: ModuleChange) => void): void {
    this.listeners.push(listener);
  }

  private announce(change: ModuleChange): void {
    this.byAddress = undefined;
    this.names.forget();
    for (const listener of this.listeners) listener(change);
  }
}
