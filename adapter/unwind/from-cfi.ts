// Applies a row of call frame information to a frame (DWARF 5, 6.4.4).
import type { Caller, Saved } from '../arch/frames';
import { attempt, known, Unknown } from '../base/unknown';
import { decodeUnsigned } from '../binary/integers';
import type { RegisterRule, Row } from '../dwarf/cfi/row';
import type { ExpressionContext } from '../dwarf/expression/context';
import { evaluateValue } from '../dwarf/expression/evaluate';
import type { RegisterDescription } from '../registers/description';
import type { RegisterValues } from '../registers/register-values';
import type { Activation } from './activation';

interface Column {
  readonly rule: RegisterRule;
  readonly size?: number;
}

/** A row in the terms of one register description. */
interface Layout {
  readonly row: Row;
  readonly description: RegisterDescription;
  /** By register name. The return address is `pc`. */
  readonly columns: ReadonlyMap<string, Column>;
  readonly hasExpressions: boolean;
}

const layouts = new WeakMap<Row, Layout>();

function dwarfRegister(registers: RegisterValues, number: number, size: number): bigint | Unknown {
  const register = registers.description.findByDwarfNumber(number);
  const bytes = register ? registers.read(register, 0, Math.min(size, register.type.size)) : Unknown.unavailable;
  return bytes instanceof Unknown ? bytes : decodeUnsigned(bytes, 'little');
}

export function contextOf(frame: Activation, { label }: Row): ExpressionContext {
  const register = (number: number, size: number) => dwarfRegister(frame.registers, number, size);
  return { memory: frame.memory, label, bias: frame.site.module?.bias, register };
}

function warnIfUnknown(frame: Activation, row: Row, number: number): void {
  const { architecture } = frame.code.target;
  if (architecture.frames.ignoredColumns?.includes(number) || architecture.core.fullest().findByDwarfNumber(number))
    return;
  const section = row.label.replace(/, the entry at .*/, '');
  frame.code.reporter.warn(`${section} names DWARF register ${number}, which ${architecture.name} does not have.`);
}

function layoutOf(frame: Activation, row: Row): Layout {
  const { description } = frame.thread.registers;
  const cached = layouts.get(row);
  if (cached?.description === description) return cached;
  const inItsRegister: Column = { rule: { kind: 'register', number: row.returnColumn } };
  const columns = new Map([['pc', inItsRegister]]);
  for (const [number, rule] of row.rules) {
    const whole = description.findByDwarfNumber(number);
    if (!whole && number !== row.returnColumn) warnIfUnknown(frame, row, number);
    const part = whole && frame.rules.savedInColumn?.(number, frame);
    // TI's compiler says that SP keeps its value. The caller's is still the CFA.
    if (whole === description.sp && rule.kind === 'same') continue;
    if (whole && whole !== description.pc) columns.set(part?.register ?? whole.name, { rule, size: part?.size });
    if (number === row.returnColumn && rule.kind !== 'same') columns.set('pc', { rule, size: part?.size });
  }
  const layout = { row, description, columns, hasExpressions: [...row.rules.values()].some((rule) => 'code' in rule) };
  layouts.set(row, layout);
  return layout;
}

export function cfaOf(frame: Activation, row: Row): bigint {
  const { register: number, offset, code } = row.cfa;
  if (code) return known(evaluateValue(code, contextOf(frame, row)));
  const register = frame.thread.registers.description.findByDwarfNumber(number);
  if (!register) warnIfUnknown(frame, row, number);
  return known(register ? frame.valueOf(register) : Unknown.unavailable) + offset;
}

/** Works out only the registers that are asked for: most frames are listed and never looked into. */
class CallerByRow implements Caller {
  readonly cfa: bigint;
  private readonly layout: Layout;
  private all?: Record<string, Saved>;

  constructor(
    private readonly frame: Activation,
    row: Row,
  ) {
    this.cfa = cfaOf(frame, row);
    this.layout = layoutOf(frame, row);
    // A damaged expression must fail now, while another unwinder can still take over.
    if (this.layout.hasExpressions) this.all = this.saved;
  }

  get interrupted(): boolean {
    return this.layout.row.isSignalFrame;
  }

  get saved(): Record<string, Saved> {
    const { frame, cfa, layout } = this;
    return (this.all ??= {
      ...attempt(() => frame.rules.savedBeyondTables?.(frame, cfa)),
      ...Object.fromEntries([...layout.columns].map(([name, column]) => [name, this.place(name, column)])),
    });
  }

  savedAs(name: string): Saved | undefined {
    const column = this.layout.columns.get(name);
    return column && (this.all?.[name] ?? this.place(name, column));
  }

  private place(name: string, { rule, size }: Column): Saved {
    const { cfa, frame, layout } = this;
    switch (rule.kind) {
      case 'offset':
        return { address: cfa + rule.offset, size };
      case 'valueOffset':
        return { value: cfa + rule.offset };
      case 'undefined':
        return Unknown.notSaved;
      case 'same':
        return { register: name };
      case 'register': {
        const register = layout.description.findByDwarfNumber(rule.number)?.name;
        return register ? { register } : Unknown.unavailable;
      }
      default: {
        const value = evaluateValue(rule.code, contextOf(frame, layout.row), cfa);
        if (value instanceof Unknown) return value;
        return rule.kind === 'expression' ? { address: value, size } : { value };
      }
    }
  }
}

export function callerByRow(frame: Activation, row: Row): Caller {
  return new CallerByRow(frame, row);
}

/** `caller.saved[name]`, without working out the others. */
export function savedAs(caller: Caller, name: string): Saved | undefined {
  return caller instanceof CallerByRow ? caller.savedAs(name) : caller.saved[name];
}

/** The tables mark the first frame of a thread by leaving its return address undefined. */
export function isOutermost(row: Row): boolean {
  return row.rules.get(row.returnColumn)?.kind === 'undefined';
}

/** The `sp` of a frame that was found by its frame record, from where `row` says that the record is. */
export function spByFrameRecord(row: Row, description: RegisterDescription, pointer: string, record: bigint) {
  const rule = row.rules.get(description.get(pointer).dwarfNumber ?? -1);
  const isUsable = rule?.kind === 'offset' && !row.cfa.code && row.cfa.register === description.sp.dwarfNumber;
  return isUsable ? record - rule.offset - row.cfa.offset : undefined;
}
