// What each register holds before each instruction, in terms of how it was computed. One node is one value.
import type { DataFlow, Operator, Term } from '../../arch/data-flow';
import { remembered } from '../../base/lazy';
import type { FunctionCode, Origin } from './function-code';

const MAX_DEPTH = 200;

export type Node =
  | { readonly kind: 'constant'; readonly value: bigint }
  | { readonly kind: 'load'; readonly address: Node; readonly size: number; readonly index: number }
  | { readonly kind: 'extension'; readonly of: Node; readonly size: number; readonly signed: boolean }
  | { readonly kind: 'operation'; readonly operator: Operator; readonly left: Node; readonly right: Node }
  | { readonly kind: 'entry' | 'merge' | 'result'; readonly register: string; readonly index: number }
  | { readonly kind: 'unknown' };

export type Load = Extract<Node, { kind: 'load' }>;

/** A constant plus multiples of other values. */
export interface Sum {
  readonly constant: bigint;
  readonly terms: ReadonlyMap<Node, bigint>;
}

export const NOTHING: Sum = { constant: 0n, terms: new Map() };

export function added(first: Sum, second: Sum, factor = 1n): Sum {
  const terms = new Map(first.terms);
  for (const [node, coefficient] of second.terms) {
    const total = (terms.get(node) ?? 0n) + coefficient * factor;
    if (total === 0n) terms.delete(node);
    else terms.set(node, total);
  }
  return { constant: first.constant + second.constant * factor, terms };
}

export function applied(operator: Operator, left: bigint, right: bigint): bigint {
  if (operator === 'add') return left + right;
  if (operator === 'multiply') return left * right;
  return operator === 'and' ? left & right : left >> (right & 63n);
}

export function widened(value: bigint, size: number, signed: boolean): bigint {
  return signed ? BigInt.asIntN(size * 8, value) : BigInt.asUintN(size * 8, value);
}

/** The node that has the same low `size` bytes, before it was widened. */
export function unextended(node: Node, size = 0): Node {
  return node.kind === 'extension' && node.size >= size ? unextended(node.of, size) : node;
}

export class ValueGraph {
  private readonly origins = new Map<string, readonly (Origin | undefined)[]>();
  private readonly nodes = new Map<Origin, Node>();
  private readonly sums = new WeakMap<Node, Sum>();
  private depth = 0;

  constructor(
    readonly code: FunctionCode,
    readonly flow: DataFlow,
    readonly wordSize: number,
    /** The word at an address that only the linker and the loader write. */
    private readonly literalAt: (address: bigint, size: number) => bigint | undefined,
    readonly fixedRegisters: ReadonlyMap<string, bigint> = new Map(),
  ) {}

  /** Code reads a scratch register after a call only if it knows that the callee leaves it alone (`-fipa-ra`). */
  register(name: string, index: number): Node {
    const fixed = this.fixedRegisters.get(name);
    if (fixed !== undefined) return this.constant(fixed);
    const origin = this.originOf(name, index);
    if (!origin || this.depth > MAX_DEPTH) return { kind: 'unknown' };
    return remembered(this.nodes, origin, () => {
      if (origin.kind !== 'instruction') return { kind: origin.kind, register: name, index: origin.index };
      this.depth++;
      const node = this.written(name, origin.index);
      this.depth--;
      return node;
    });
  }

  /** Whether a call since the register was set may have changed it. */
  mayBeClobbered(name: string, index: number): boolean {
    const origin = this.originOf(name, index);
    if (!origin || !this.flow.scratch.includes(name)) return false;
    const first = origin.kind === 'instruction' || origin.index === index ? [] : [origin.index];
    return [...first, ...this.code.between(origin.index, index)].some((each) => this.code.isCall(each));
  }

  /** A term of the instruction at `index`. */
  term(term: Term, index: number): Node {
    switch (term.kind) {
      case 'register':
        return this.register(term.name, index);
      case 'constant':
        return this.constant(term.value);
      case 'load': {
        const address = this.term(term.address, index);
        const literal = address.kind === 'constant' ? this.literalAt(address.value, term.size) : undefined;
        return literal === undefined ? { kind: 'load', address, size: term.size, index } : this.constant(literal);
      }
      case 'extension': {
        const of = this.term(term.of, index);
        if (of.kind === 'constant') return this.constant(widened(of.value, term.size, term.signed));
        return term.size >= this.wordSize ? of : { ...term, of };
      }
      case 'operation': {
        const [left, right] = [this.term(term.left, index), this.term(term.right, index)];
        if (right.kind !== 'constant') return { ...term, left, right };
        if (left.kind === 'constant') return this.constant(applied(term.operator, left.value, right.value));
        const neutral = { add: 0n, multiply: 1n, shiftRight: 0n, and: undefined }[term.operator];
        return right.value === neutral ? left : { ...term, left, right };
      }
      case 'unknown':
        return { kind: 'unknown' };
    }
  }

  sumOf(node: Node): Sum {
    const { constant, terms } = this.sums.get(node) ?? this.flattened(node);
    const sum = { constant: widened(constant, this.wordSize, true), terms };
    this.sums.set(node, sum);
    return sum;
  }

  /** For a register that a loop advances by a constant: what it started as, and that step. */
  inductionOf(node: Node): { start: Node; step: bigint } | undefined {
    if (node.kind !== 'merge') return undefined;
    const { register } = node;
    const inputs = new Set(
      this.code.predecessors[node.index].map((previous) =>
        this.isSetBy(register, previous) ? this.written(register, previous) : this.register(register, previous),
      ),
    );
    const isAdvanced = (input: Node) => this.sumOf(input).terms.size === 1 && this.sumOf(input).terms.get(node) === 1n;
    const starts = [...inputs].filter((input) => !isAdvanced(input));
    const strides = new Set([...inputs].filter(isAdvanced).map((input) => this.sumOf(input).constant));
    const [step] = strides;
    return starts.length === 1 && strides.size === 1 && step !== 0n ? { start: starts[0], step } : undefined;
  }

  private originOf(name: string, index: number): Origin | undefined {
    return remembered(this.origins, name, () => this.code.originsOf((each) => this.isSetBy(name, each))).at(index);
  }

  private isSetBy(name: string, index: number): boolean {
    const { code, flow } = this;
    return code.steps[index].writes?.[name] !== undefined || (code.isCall(index) && flow.results.includes(name));
  }

  private written(name: string, index: number): Node {
    const { writes, transfer } = this.code.steps[index];
    const term = writes?.[name];
    if (term) return this.term(term, index);
    const isResult = name === this.flow.results[0] && !transfer?.isConditional;
    return isResult ? { kind: 'result', register: name, index } : { kind: 'unknown' };
  }

  private constant(value: bigint): Node {
    return { kind: 'constant', value: BigInt.asUintN(this.wordSize * 8, value) };
  }

  private flattened(node: Node): Sum {
    if (node.kind === 'constant') return { ...NOTHING, constant: node.value };
    if (node.kind === 'operation') {
      const [left, right] = [this.sumOf(node.left), this.sumOf(node.right)];
      if (node.operator === 'add') return added(left, right);
      if (node.operator === 'multiply' && right.terms.size === 0) return added(NOTHING, left, right.constant);
      if (node.operator === 'multiply' && left.terms.size === 0) return added(NOTHING, right, left.constant);
    }
    return { constant: 0n, terms: new Map([[node, 1n]]) };
  }
}
