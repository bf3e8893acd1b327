// Go's function table, `.gopclntab` (runtime/symtab.go, and `_func` in runtime/runtime2.go): the names, lines, inlined
// calls and frame sizes that the runtime prints its own tracebacks from. Addresses are the target's.
import { remembered } from '../../base/lazy';
import { type AddressRange, contains, lastIndexWhere } from '../../base/search';
import type { SourcePosition } from '../../dwarf/die';
import type { ElfFile } from '../../elf/elf-file';
import type { ElfSymbol } from '../../elf/symbol-table';
import type { FunctionScope } from '../function-scopes';
import { findModuleData, LinkedBytes, type ModuleData, TableFormat } from './module-data';

/** `abi.FuncFlag` */
const Flag = { topFrame: 1, writesSp: 2 };
/** `abi.PCDATA_InlTreeIndex` and `abi.FUNCDATA_InlTree` */
const INLINE_INDEX_TABLE = 2;
const INLINE_TREE_DATA = 3;
const ABSENT = 0xffffffff;
const MAX_INLINE_DEPTH = 256;

/** `runtime.inlinedCall`: its size, and where it has the callee's name. The place of the call follows that. */
const INLINED_CALL = { [TableFormat.go118]: { size: 20, name: 12 }, [TableFormat.go120]: { size: 16, name: 4 } };

export interface GoFunction extends AddressRange {
  readonly name: string;
  /** A stack begins with it. */
  readonly isTopFrame: boolean;
  /** It sets `sp` in a way that its frame sizes do not describe. */
  readonly writesSp: boolean;
  /** Offsets of tables of values, where 0 is none. */
  readonly frameSizes: number;
  readonly files: number;
  readonly lines: number;
  readonly inlineIndexes: number;
  readonly firstFile: number;
  readonly inlineTree: number;
}

/** Damage throws a `FormatError`. */
export class FunctionTable {
  private readonly count: number;
  /** The size of the smallest instruction, which distances in code are divided by. */
  private readonly quantum: number;
  private readonly functions = new Map<number, GoFunction>();

  private constructor(
    readonly bytes: LinkedBytes,
    readonly data: ModuleData,
    private readonly bias: bigint,
  ) {
    const header = bytes.at(data.table);
    header.skip(6);
    this.quantum = header.u8();
    header.skip(1);
    const stated = header.number(bytes.file.header.wordSize);
    this.count = Math.min(stated, Math.floor(bytes.at(data.functions).remaining / 8) - 1);
  }

  static open(file: ElfFile, bias: bigint): FunctionTable | undefined {
    const bytes = new LinkedBytes(file);
    const data = findModuleData(bytes);
    return data && new FunctionTable(bytes, data, bias);
  }

  /** Nothing for the C code of a program that uses cgo, which the table has no frame sizes for. */
  functionAt(address: bigint): GoFunction | undefined {
    if (!contains(this.data.text, address - this.bias)) return undefined;
    const index = lastIndexWhere(this.count, (each) => this.startOf(each) <= address);
    const found = index < 0 ? undefined : remembered(this.functions, index, () => this.read(index));
    return found?.frameSizes && contains(found, address) ? found : undefined;
  }

  /** How far `sp` is below its value on entry. Nothing in the padding after the function. */
  frameSizeAt(code: GoFunction, address: bigint): number | undefined {
    return this.valueAt(code, code.frameSizes, address);
  }

  /** The inlined calls at `address`, from the innermost outwards, and last the function. */
  scopesAt(address: bigint): FunctionScope[] | undefined {
    const code = this.functionAt(address);
    if (!code) return undefined;
    const scopes: FunctionScope[] = [];
    const layout = INLINED_CALL[this.data.format];
    let place = address;
    while (code.inlineTree !== ABSENT && scopes.length < MAX_INLINE_DEPTH) {
      const index = this.valueAt(code, code.inlineIndexes, place) ?? -1;
      if (index < 0) break;
      const call = this.cursor(this.data.functionData, code.inlineTree + index * layout.size + layout.name);
      const name = this.cursor(this.data.names, call.u32()).cString();
      scopes.push({ name, blocks: [], isInlined: true, position: this.positionAt(code, place) });
      place = code.start + BigInt(call.i32());
    }
    return [...scopes, { name: code.name, blocks: [], isInlined: false, position: this.positionAt(code, place) }];
  }

  /** For a file that has no symbol table. As there, the address is the link-time one. */
  symbolAt(value: bigint): ElfSymbol | undefined {
    const code = this.functionAt(value + this.bias);
    return code && this.symbolOf(code);
  }

  /** Most names that are asked for are those of other languages' libraries, which one search of the text rules out. */
  symbolsNamed(name: string): ElfSymbol[] {
    const { names, units } = this.data;
    const text = this.bytes.at(names).bytes(Math.max(0, Number(units - names)));
    const isThere = Buffer.from(text.buffer, text.byteOffset, text.length).includes(`${name}\0`);
    return isThere ? this.symbolsMatching((each) => each === name) : [];
  }

  symbolsMatching(test: (name: string) => boolean): ElfSymbol[] {
    const all = Array.from({ length: this.count }, (_, index) => index);
    return all.filter((index) => test(this.nameOf(index))).map((index) => this.symbolOf(this.read(index)));
  }

  private symbolOf({ name, start, end }: GoFunction): ElfSymbol {
    const common = { kind: 'function', binding: 'global', modeBits: 0, other: 0, isAbsolute: false } as const;
    return { ...common, name, value: start - this.bias, size: Number(end - start) };
  }

  private cursor(base: bigint, offset: number) {
    return this.bytes.at(base + BigInt(offset));
  }

  private startOf(index: number): bigint {
    return this.data.text.start + this.bias + BigInt(this.cursor(this.data.functions, index * 8).u32());
  }

  /** At the second field of the `_func`. */
  private recordOf(index: number) {
    const { functions } = this.data;
    return this.cursor(functions, this.cursor(functions, index * 8 + 4).u32() + 4);
  }

  private nameOf(index: number): string {
    return this.cursor(this.data.names, this.recordOf(index).u32()).cString();
  }

  private read(index: number): GoFunction {
    const record = this.recordOf(index);
    // The name, the size of the arguments, and where deferred calls return to.
    record.skip(12);
    const [frameSizes, files, lines, tableCount, firstFile] = Array.from({ length: 5 }, () => record.u32());
    if (this.data.format !== TableFormat.go118) record.skip(4);
    const [, flags, , dataCount] = record.bytes(4);
    const lists = record.position;
    const listed = (at: number) => record.seek(lists + at * 4).u32();
    return {
      ...{ frameSizes, files, lines, firstFile },
      name: this.nameOf(index),
      start: this.startOf(index),
      end: this.startOf(index + 1),
      isTopFrame: (flags & Flag.topFrame) !== 0,
      writesSp: (flags & Flag.writesSp) !== 0,
      inlineIndexes: tableCount > INLINE_INDEX_TABLE ? listed(INLINE_INDEX_TABLE) : 0,
      inlineTree: dataCount > INLINE_TREE_DATA ? listed(tableCount + INLINE_TREE_DATA) : ABSENT,
    };
  }

  /** A table is pairs of numbers: a change of the value, with its sign in the lowest bit, and how much code has it. */
  private valueAt(code: GoFunction, table: number, address: bigint): number | undefined {
    if (table === 0) return undefined;
    const cursor = this.cursor(this.data.values, table);
    const wanted = Number(address - code.start);
    let value = -1;
    for (let reached = 0, isFirst = true; reached <= wanted; isFirst = false) {
      const change = cursor.uleb();
      if (change === 0 && !isFirst) return undefined;
      value += change % 2 ? -(change + 1) / 2 : change / 2;
      reached += cursor.uleb() * this.quantum;
    }
    return Number.isSafeInteger(value) ? value : undefined;
  }

  private positionAt(code: GoFunction, address: bigint): SourcePosition | undefined {
    const [file = -1, line = -1] = [code.files, code.lines].map((table) => this.valueAt(code, table, address));
    if (file < 0 || line < 0) return undefined;
    const name = this.cursor(this.data.units, (code.firstFile + file) * 4).u32();
    return name === ABSENT ? undefined : { path: this.cursor(this.data.files, name).cString(), line, column: 0 };
  }
}
