// A Breakpad symbol file (.sym): a module's functions, lines and inlined calls, and the rules that unwind its frames.
import { FormatError, unlessDamaged } from '../../base/errors';
import { lazy } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import type { AddressRange } from '../../base/search';
import { printable } from '../../base/text';
import { FileSource } from '../../binary/file-source';
import type { SourcePosition } from '../../dwarf/die';
import type { ElfSymbol } from '../../elf/symbol-table';
import type { FunctionScope } from '../function-scopes';
import { asUtf8, isUtf16 } from './encoding';
import { type RangeRecord, RecordIndex } from './record-index';

const MAX_FILE_SIZE = 2 ** 31 - 1;
const MAX_UTF16_SIZE = 512 << 20;
const MAX_RECORDS = 16_000_000;
/** Looking up a name in a frame tries each scope that its function is in. */
const MAX_NAME_LENGTH = 4096;
const MAX_INLINE_DEPTH = 256;
/** Of one function, or of one range of call frame information. */
const MAX_DETAIL_LINES = 1_000_000;

/** A `STACK WIN` record. Sizes are in bytes. */
export interface WindowsFrame {
  readonly parameters: number;
  readonly savedRegisters: number;
  readonly locals: number;
  /** Assignments in postfix. Without them the frame has no frame pointer. */
  readonly program?: string;
  readonly savesBasePointer: boolean;
}

interface NamedRange {
  readonly name: string;
  readonly start: number;
  readonly size: number;
  /** Unset for a `PUBLIC`. */
  readonly record?: RangeRecord;
}

interface InlinedCall {
  readonly name?: string;
  readonly calledAt?: SourcePosition;
}

/** Without its parameters, as from DWARF. */
function frameName(name: string): string {
  if (name.length > MAX_NAME_LENGTH) return `${name.slice(0, MAX_NAME_LENGTH)}…`;
  const end = name.lastIndexOf(')');
  if (!/^\)( ?const)?( ?&&?)?$/.test(name.slice(end))) return name;
  let depth = 0;
  for (let at = end; at > 0; at--) {
    if (name[at] === ')') depth++;
    if (name[at] === '(') depth--;
    if (depth === 0) return name.endsWith('operator', at) ? name : name.slice(0, at);
  }
  return name;
}

function holds(start: string, size: string, address: number): boolean {
  const distance = address - parseInt(start, 16);
  return distance >= 0 && distance < parseInt(size, 16);
}

/** Addresses are the target's. The file is read when the first is asked about. */
export class SymbolFile {
  constructor(
    readonly path: string,
    private readonly module: AddressRange,
    private readonly reporter: Reporter,
  ) {}

  /** `bias` is that of the module, whose symbols have link-time addresses. */
  symbolAt(linked: bigint, bias: bigint): ElfSymbol | undefined {
    const found = this.functionAt(this.relative(linked + bias));
    if (!found) return undefined;
    const value = this.module.start + BigInt(found.start) - bias;
    return {
      name: found.name,
      value,
      size: found.size,
      modeBits: 0,
      kind: 'function',
      binding: 'global',
      other: 0,
      isAbsolute: false,
    };
  }

  /** The inlined calls at `address`, from the innermost outwards, and last the function. */
  scopesAt(address: bigint): FunctionScope[] | undefined {
    const relative = this.relative(address);
    const found = this.functionAt(relative);
    if (!found) return undefined;
    const { line, calls } = this.detailsOf(found.record, relative);
    const names = [found.name, ...calls.map(({ name }) => name)];
    const positions = [...calls.map(({ calledAt }) => calledAt), line];
    return names
      .map((name, depth) => ({ name, blocks: [], isInlined: depth > 0, position: positions[depth] }))
      .reverse();
  }

  /** The postfix expressions of `STACK CFI` that hold at `address`, by register, `.cfa` and `.ra`. */
  frameRulesAt(address: bigint): Map<string, string> | undefined {
    const relative = this.relative(address);
    const record = this.index().holding('STACK CFI INIT', relative);
    if (!record) return undefined;
    const rules = new Map<string, string>();
    const apply = (text: string) => {
      const words = text.split(/(?:^| )([$.\w]{1,32}): /);
      for (let at = 1; at < words.length; at += 2) rules.set(words[at].replace('$', ''), words[at + 1]);
    };
    apply(this.index().lineAt(record.offset));
    for (const line of this.linesAfter(record)) {
      const start = /^STACK CFI ([\da-f]+) /.exec(line)?.[1];
      if (!start || parseInt(start, 16) > relative) break;
      apply(line);
    }
    return rules;
  }

  windowsFrameAt(address: bigint): WindowsFrame | undefined {
    const [index, relative] = [this.index(), this.relative(address)];
    const record = index.holding('STACK WIN 4', relative) ?? index.holding('STACK WIN 0', relative);
    if (!record) return undefined;
    // STACK WIN type address size prologue epilogue parameters saved locals max-stack has-program rest
    const fields = index.lineAt(record.offset).split(' ');
    const [parameters, savedRegisters, locals] = fields.slice(7, 10).map((field) => parseInt(field, 16));
    if (fields.length < 13 || ![parameters, savedRegisters, locals].every(Number.isSafeInteger)) return undefined;
    const rest = fields.slice(12).join(' ');
    const program = fields[11] === '1' ? rest : undefined;
    return { parameters, savedRegisters, locals, program, savesBasePointer: !program && rest !== '0' };
  }

  private relative(address: bigint): number {
    return Number(address - this.module.start);
  }

  private functionAt(address: number): NamedRange | undefined {
    const index = this.index();
    const nameIn = ({ offset }: RangeRecord, before: RegExp) => frameName(index.lineAt(offset).replace(before, ''));
    const record = index.holding('FUNC', address);
    if (record) return { ...record, record, name: nameIn(record, /^FUNC (m )?\S+ \S+ \S+ ?/) };

    // A public symbol has no size. Any sign of another function between it and the address rules it out.
    const [publics, functions] = [index.around('PUBLIC', address), index.around('FUNC', address)];
    const others = [functions.before, index.holding('STACK CFI INIT', address)];
    const symbol = publics.before;
    if (
      !symbol ||
      others.some((other) => other && other.start > symbol.start) ||
      functions.before?.start === symbol.start
    )
      return undefined;
    const end = Math.min(
      publics.after?.start ?? Infinity,
      functions.after?.start ?? Infinity,
      this.relative(this.module.end),
    );
    return address < end
      ? { start: symbol.start, size: end - symbol.start, name: nameIn(symbol, /^PUBLIC (m )?\S+ \S+ ?/) }
      : undefined;
  }

  /** `calls` are from the outermost inwards. */
  private detailsOf(record: RangeRecord | undefined, address: number): { line?: SourcePosition; calls: InlinedCall[] } {
    const byDepth = new Map<number, InlinedCall>();
    let line: SourcePosition | undefined;
    for (const text of record ? this.linesAfter(record) : []) {
      const fields = text.split(' ');
      if (fields[0] === 'INLINE') {
        const call = this.inlinedCall(fields.slice(2), address);
        if (call) byDepth.set(Number(fields[1]), call);
      } else if (/^[\da-f]+$/.test(fields[0])) {
        // address size line file
        if (holds(fields[0], fields[1], address)) line = this.position(fields[3], fields[2]);
      } else if (fields[0] !== 'INLINE_ORIGIN') break;
    }
    const calls: InlinedCall[] = [];
    for (let call = byDepth.get(0); call && calls.length < MAX_INLINE_DEPTH; call = byDepth.get(calls.length))
      calls.push(call);
    return { line, calls };
  }

  /** `line file origin`, then pairs of address and size. An earlier form of the record has no file. */
  private inlinedCall(fields: readonly string[], address: number): InlinedCall | undefined {
    const hasFile = fields.length % 2 === 1;
    const ranges = fields.slice(hasFile ? 3 : 2);
    if (!ranges.some((start, at) => at % 2 === 0 && holds(start, ranges[at + 1], address))) return undefined;
    const origin = this.index().name('INLINE_ORIGIN', Number(fields[hasFile ? 2 : 1]));
    const name = hasFile ? origin : origin?.replace(/^-?\d+ /, '');
    return {
      name: name && frameName(name),
      calledAt: hasFile ? this.position(fields[1], fields[0]) : undefined,
    };
  }

  private position(file: string, lineText: string): SourcePosition | undefined {
    const [path, line] = [this.index().name('FILE', Number(file)), Number(lineText)];
    return path && Number.isSafeInteger(line) && line > 0 ? { path, line, column: 0 } : undefined;
  }

  private *linesAfter({ offset }: RangeRecord): Generator<string> {
    let count = 0;
    for (const line of this.index().linesFrom(offset)) {
      if (count > MAX_DETAIL_LINES) return;
      if (count > 0) yield line;
      count++;
    }
  }

  private readonly index = lazy(() => {
    const text = unlessDamaged(
      () => this.readText(),
      ({ message }) => this.reporter.warn(printable(message)),
    );
    return new RecordIndex(text ?? Buffer.alloc(0), MAX_RECORDS);
  });

  private readText(): Buffer {
    const source = new FileSource(this.path);
    try {
      const limit = isUtf16(source.read(0, 4)) ? MAX_UTF16_SIZE : MAX_FILE_SIZE;
      if (source.size > limit) throw new FormatError(this.path, `it is over ${limit} bytes, and is not read.`);
      const text = asUtf8(source.read(0, source.size));
      if (text.toString('latin1', text.length - 1) !== '\n')
        this.reporter.warn(printable(`${this.path} is truncated, so some of its symbols are lost. Copy it again.`));
      return text;
    } finally {
      source.close();
    }
  }
}
