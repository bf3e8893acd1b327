import type { Architecture } from '../arch/architecture';
import type { FindCaller, NamedCode, Trampoline } from '../arch/frames';
import { lazy, remembered } from '../base/lazy';
import type { Reporter } from '../base/reporter';
import { type AddressRange, rangeAt } from '../base/search';
import type { Memory } from '../binary/memory';
import { ehFrameOf } from '../dwarf/cfi/eh-frame';
import { FrameTable } from '../dwarf/cfi/frame-table';
import type { Row } from '../dwarf/cfi/row';
import { codelessFunctions } from '../dwarf/scopes';
import { SegmentFlag, SegmentType } from '../elf/headers';
import type { FoldedCode } from '../symbols/folded-code';
import type { FunctionScope } from '../symbols/function-scopes';
import type { Module } from '../symbols/module';
import type { Modules } from '../symbols/modules';
import { StackWindow } from './stack-window';

/** The part of a target that stacks are made from. */
export interface Unwindable {
  readonly architecture: Architecture;
  readonly memory: Memory;
  readonly modules: Modules;
  /** Sorted. Empty when the target cannot tell. */
  regions?(): readonly (AddressRange & { readonly executable: boolean })[];
}

/** A module's unwind tables, each opened when the ones before it have no answer. */
class UnwindTables {
  constructor(
    private readonly module: Module,
    private readonly architecture: Architecture,
  ) {}

  rowAt(address: bigint): Row | undefined {
    const { module } = this;
    const rowIn = (table?: FrameTable) => module.unlessDamaged(() => table?.rowAt(address - module.bias));
    return rowIn(this.ehFrame()) ?? rowIn(this.debugFrame());
  }

  readonly own = lazy((): FindCaller | undefined => {
    const { file, bias } = this.module;
    return file && this.module.unlessDamaged(() => this.architecture.frames.ownTables?.(file, bias));
  });

  private readonly ehFrame = lazy(() => {
    const { module } = this;
    const file = module.file ?? module.loaded.held;
    return module.unlessDamaged(() => file && ehFrameOf(file, (error) => module.warnOfDamage(error)));
  });

  private readonly debugFrame = lazy(() => {
    const { module } = this;
    const data = module.section('.debug_frame')?.data;
    if (!data) return undefined;
    const read = (offset: number, length: number) =>
      data.load(offset, offset + length).subarray(offset, offset + length);
    const source = { name: data.label, size: data.size, read };
    // mspgcc writes 16-bit addresses in a 32-bit file, and only its units say so.
    const hasShortAddresses =
      this.architecture.wordSize === 2 && module.dwarf?.units().some(({ addressSize }) => addressSize === 2);
    const section = {
      source,
      byteOrder: data.byteOrder,
      wordSize: hasShortAddresses ? 2 : (module.anyFile?.header.wordSize ?? this.architecture.wordSize),
    };
    return new FrameTable(section, (error) => module.warnOfDamage(error));
  });
}

const NO_FUNCTION: readonly FunctionScope[] = [{ blocks: [], isInlined: false }];

/** All that is known of one code address. Every frame there shares it, in every thread. */
export class CodeSite {
  readonly module: Module | undefined;
  readonly trampoline: Trampoline | undefined;
  /** Inside the instruction that the frame is at: for a caller, the call. */
  readonly address: bigint;
  /** What location lists go by, which may count an instruction after the return address as part of the call. */
  readonly locationAddress: bigint;

  constructor(
    private readonly map: CodeMap,
    readonly pc: bigint,
    isInCall: boolean,
  ) {
    const { architecture, memory, modules } = map.target;
    this.trampoline = architecture.frames.trampolineAt?.(pc, memory);
    const isAfterCall = isInCall && !this.trampoline;
    this.address = isAfterCall ? pc - 1n : pc;
    this.locationAddress = isAfterCall ? (architecture.frames.endOfCall?.(pc, memory) ?? pc) - 1n : pc;
    this.module = modules.at(this.address);
  }

  /** The addresses at which debug information may say that the call before `pc` ends. */
  callEnds(): (bigint | undefined)[] {
    const { delaySlotSize = 0n } = this.map.target.architecture.frames;
    return [this.pc, this.locationAddress + 1n, this.pc - delaySlotSize];
  }

  readonly row = lazy(() => this.tables?.rowAt(this.address));
  readonly functions = lazy(() => this.module?.functionsAt(this.address) ?? NO_FUNCTION);
  readonly symbol = lazy(() => this.map.functionAt(this.address));
  readonly isCode = lazy(() => this.map.isCode(this.address));
  readonly isReadable = lazy(() => this.map.target.memory.read(this.pc, 1).length > 0);

  /** Set when several functions share the code. `functions` is then just one of them. */
  readonly folded = lazy((): FoldedCode | undefined => {
    const { module, address } = this;
    const symbols = module?.symbols.allAt(address) ?? [];
    const unit = this.functions().at(-1)?.die?.unit;
    if (!module || (symbols.length < 2 && !(unit && codelessFunctions(unit).length > 0))) return undefined;
    const folding = require('../symbols/folded-code') as typeof import('../symbols/folded-code');
    return module.unlessDamaged(() => folding.FoldedCode.at(module, address, symbols));
  });

  get tables(): UnwindTables | undefined {
    return this.module && this.map.tablesOf(this.module);
  }

  /** In a stub of the procedure linkage table, which sets up no frame. */
  get isStub(): boolean {
    return this.module?.symbolAt(this.address)?.linkageName.endsWith('@plt') ?? false;
  }
}

/** A target's code, by address. */
export class CodeMap {
  readonly window: StackWindow;
  private readonly tables = new WeakMap<Module, UnwindTables>();
  private readonly running = new Map<bigint, CodeSite>();
  private readonly calling = new Map<bigint, CodeSite>();

  constructor(
    readonly target: Unwindable,
    readonly reporter: Reporter,
  ) {
    this.window = new StackWindow(target.memory);
    target.modules.onChange(() => [this.running, this.calling].forEach((sites) => sites.clear()));
  }

  siteAt(pc: bigint, isInCall: boolean): CodeSite {
    const sites = isInCall ? this.calling : this.running;
    return sites.get(pc) ?? remembered(sites, pc, () => new CodeSite(this, pc, isInCall));
  }

  tablesOf(module: Module): UnwindTables {
    const tables = this.tables.get(module) ?? new UnwindTables(module, this.target.architecture);
    this.tables.set(module, tables);
    return tables;
  }

  functionAt(address: bigint): NamedCode | undefined {
    const symbol = this.target.modules.symbolAt(address);
    if (!symbol || symbol.kind === 'object') return undefined;
    const end = symbol.size > 0 ? symbol.address + BigInt(symbol.size) : address + 1n;
    return {
      name: symbol.linkageName,
      other: symbol.other,
      start: symbol.address,
      end,
      isLabel: symbol.kind === 'label',
    };
  }

  /** As `isCode`, but only where a module or a mapping says so. */
  readonly isMappedCode = (address: bigint): boolean =>
    this.target.modules.at(address)
      ? this.isCode(address)
      : (rangeAt(this.target.regions?.() ?? [], address)?.executable ?? false);

  /** Whether instructions may be at `address`. Code that a program made as it ran counts. */
  isCode(address: bigint): boolean {
    const { memory, modules } = this.target;
    const module = modules.at(address);
    const loads = module?.segments.filter(({ type }) => type === SegmentType.load) ?? [];
    const linked = address - (module?.bias ?? 0n);
    const segment = loads.find((load) => load.address <= linked && linked < load.address + load.memorySize);
    if (module && (loads.length === 0 || (segment && segment.flags & SegmentFlag.execute))) return true;
    const regions = this.target.regions?.() ?? [];
    if (regions.length > 0) return rangeAt(regions, address)?.executable ?? false;
    return !segment && memory.read(address, 1).length > 0;
  }
}
