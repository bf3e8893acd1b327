// Call frame instructions (DWARF 5, 6.4.2 and 7.24).
import { hex } from '../../base/text';
import { Cursor } from '../../binary/cursor';
import type { Fde } from './entries';
import { readEncodedPointer } from './pointers';
import type { CfaRule, RegisterRule, Row } from './row';

const MAX_REMEMBERED_STATES = 1024;
const MAX_FRAME_COLUMNS = 1024;

interface State {
  cfa?: CfaRule;
  rules: Map<number, RegisterRule>;
}

/** The row of `fde` that holds `address`. */
export function rowOf(fde: Fde, address: bigint): Row {
  const { cfa, rules } = new RowBuilder(fde, address).build();
  if (!cfa) throw fde.instructions.error('no rule gives the frame address');
  const { returnColumn, isSignalFrame } = fde.cie;
  return { cfa, rules, returnColumn, isSignalFrame, start: fde.start, label: fde.instructions.label };
}

class RowBuilder {
  private state: State = { rules: new Map() };
  private initialRules: ReadonlyMap<number, RegisterRule> = new Map();
  private readonly remembered: State[] = [];
  private location: bigint;

  constructor(
    private readonly fde: Fde,
    private readonly address: bigint,
  ) {
    this.location = fde.start;
  }

  build(): State {
    this.run(this.fde.cie.instructions);
    this.initialRules = new Map(this.state.rules);
    this.run(this.fde.instructions);
    return this.state;
  }

  private run({ data, byteOrder, label, position, end }: Cursor): void {
    const code = new Cursor(data, byteOrder, label, position, end);
    while (code.remaining > 0 && this.location <= this.address) {
      this.execute(code);
      if (this.state.rules.size > MAX_FRAME_COLUMNS) throw code.error('too many registers are saved');
    }
  }

  // prettier-ignore
  private execute(code: Cursor): unknown {
    const { rules } = this.state;
    const { cie, origin } = this.fde;
    const factored = (value: bigint) => value * cie.dataAlignment;
    const opcode = code.u8();
    switch (opcode < 0x40 ? opcode : opcode & 0xc0) {
      case 0x40: return this.advance(opcode & 0x3f);
      case 0x80: return rules.set(opcode & 0x3f, { kind: 'offset', offset: factored(code.ulebBig()) });
      case 0xc0: return this.restore(opcode & 0x3f);
      case 0x00: return undefined;
      case 0x01: return this.moveTo(readEncodedPointer(code, cie.pointerEncoding, cie.addressSize, origin));
      case 0x02: return this.advance(code.u8());
      case 0x03: return this.advance(code.u16());
      case 0x04: return this.advance(code.u32());
      case 0x05: return rules.set(code.uleb(), { kind: 'offset', offset: factored(code.ulebBig()) });
      case 0x06: return this.restore(code.uleb());
      case 0x07: return rules.set(code.uleb(), { kind: 'undefined' });
      case 0x08: return rules.set(code.uleb(), { kind: 'same' });
      case 0x09: return rules.set(code.uleb(), { kind: 'register', number: code.uleb() });
      case 0x0a: return this.remember(code);
      case 0x0b: return this.recall(code);
      case 0x0c: return this.defineCfa({ register: code.uleb(), offset: code.ulebBig(), code: undefined });
      case 0x0d: return this.defineCfa({ register: code.uleb(), code: undefined });
      case 0x0e: return this.defineCfa({ offset: code.ulebBig() });
      case 0x0f: return this.defineCfa({ code: code.bytes(code.uleb()) });
      case 0x10: return rules.set(code.uleb(), { kind: 'expression', code: code.bytes(code.uleb()) });
      case 0x11: return rules.set(code.uleb(), { kind: 'offset', offset: factored(code.slebBig()) });
      case 0x12: return this.defineCfa({ register: code.uleb(), offset: factored(code.slebBig()), code: undefined });
      case 0x13: return this.defineCfa({ offset: factored(code.slebBig()) });
      case 0x14: return rules.set(code.uleb(), { kind: 'valueOffset', offset: factored(code.ulebBig()) });
      case 0x15: return rules.set(code.uleb(), { kind: 'valueOffset', offset: factored(code.slebBig()) });
      case 0x16: return rules.set(code.uleb(), { kind: 'valueExpression', code: code.bytes(code.uleb()) });
      // DW_CFA_AARCH64_negate_ra_state and its _with_pc form. Signatures are taken off every return address anyway.
      case 0x2c: case 0x2d: return undefined;
      case 0x2e: return code.uleb(); // DW_CFA_GNU_args_size matters only to landing pads.
      case 0x2f: return rules.set(code.uleb(), { kind: 'offset', offset: -factored(code.ulebBig()) });
      default: throw code.error(`the call frame instruction ${hex(opcode)} is unknown`);
    }
  }

  private moveTo(location: bigint): void {
    this.location = location;
  }

  private advance(delta: number): void {
    this.location += BigInt(delta) * this.fde.cie.codeAlignment;
  }

  private defineCfa(change: Partial<CfaRule>): void {
    this.state.cfa = { register: 0, offset: 0n, ...this.state.cfa, ...change };
  }

  private restore(column: number): void {
    const rule = this.initialRules.get(column);
    if (rule) this.state.rules.set(column, rule);
    else this.state.rules.delete(column);
  }

  /** Compilers expect the CFA's rule to be remembered too, though the standard names only registers. */
  private remember(code: Cursor): void {
    if (this.remembered.length >= MAX_REMEMBERED_STATES) throw code.error('too many states are remembered');
    this.remembered.push({ cfa: this.state.cfa, rules: new Map(this.state.rules) });
  }

  private recall(code: Cursor): void {
    const state = this.remembered.pop();
    if (!state) throw code.error('a state is restored that was not remembered');
    this.state = state;
  }
}
