// Gives a value of the machine's the expression that the source has for it. Each step is checked against the dump.
import { remembered } from '../../base/lazy';
import { attempt } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import type { Unit } from '../../dwarf/unit';
import type { Context } from '../../values/context';
import type { Type } from '../../values/types/type';
import { directCall } from './callee';
import type { KnownValues } from './known-values';
import { combined, type Index, type Offset, totalOf } from './offsets';
import { type Place, Selection } from './selection';
import { added, type Load, type Node, NOTHING, type Sum, unextended, type ValueGraph, widened } from './value-graph';
import type { Holder, PlacedHolder, Variables } from './variables';

const MAX_STEPS = 2000;
const MAX_NAMES = 4;

export interface FollowedPointer {
  readonly expression: string;
  readonly value: bigint;
}

export interface Named extends Place {
  readonly source: 'variable' | 'memory' | 'call';
  readonly value?: bigint;
  /** `value` is what the expression gives in the dump, and not just what the instructions imply. */
  readonly isChecked: boolean;
  /** Where it is kept. */
  readonly address?: bigint;
  /** The pointers that were followed to it since the last call, nearest first. */
  readonly through: readonly FollowedPointer[];
}

/** An address as a pointer, or a variable's own address, and an offset from that. */
export type Addressed =
  | { readonly pointer: Named; readonly node: Node; readonly offset: Offset }
  | { readonly variable: PlacedHolder; readonly offset: Offset };

export class Naming {
  private readonly names = new Map<Node, readonly Named[]>();
  private steps = 0;

  constructor(
    private readonly context: Context,
    private readonly unit: Unit,
    private readonly graph: ValueGraph,
    private readonly known: KnownValues,
    private readonly variables: Variables,
  ) {}

  /** The best come first. */
  namesOf(node: Node): readonly Named[] {
    if (this.steps++ > MAX_STEPS) return [];
    return remembered(this.names, node, () => {
      const held = this.variables.holding(node).flatMap((holder) => this.held(holder, node));
      return [...held, ...this.sourcesOf(node)].slice(0, MAX_NAMES);
    });
  }

  /** What it was loaded from or returned by, whichever variable it has been put in since. */
  sourcesOf(node: Node): readonly Named[] {
    if (node.kind === 'extension') return this.namesOf(node.of).filter(({ type }) => type.size <= node.size);
    if (node.kind === 'load')
      return this.loaded(node).filter((named) => this.agrees(named, this.known.inRegisters(node)));
    return node.kind === 'result' ? this.returned(node, node.index) : [];
  }

  /** The ways to read an address, the most direct first. */
  readingsOf(address: Node): Addressed[] {
    const value = this.known.valueOf(address);
    const throughPointers = this.basesOf(address, NOTHING).flatMap(({ node, rest }) =>
      this.namesOf(node).flatMap((pointer) => {
        const offset = pointer.type.kind === 'pointer' && this.offsetOf(rest, pointer.value, value);
        return offset ? { pointer, node, offset } : [];
      }),
    );
    return [...this.inVariables(this.graph.sumOf(address), value), ...throughPointers];
  }

  placeOf(addressed: Addressed, size?: number): Place | undefined {
    const selection = new Selection(this.unit, size);
    if ('variable' in addressed) {
      const { name, value, offset } = addressed.variable;
      const constant = addressed.offset.constant + BigInt(offset);
      return selection.inObject({ text: name, type: value.type }, { ...addressed.offset, constant });
    }
    const { text, type } = addressed.pointer;
    return type.kind === 'pointer' ? selection.through(text, type, addressed.offset) : undefined;
  }

  /** Each part of a sum that may be the pointer, with the rest of that sum. */
  basesOf(node: Node, rest: Sum): { node: Node; rest: Sum }[] {
    const { graph } = this;
    if (node.kind === 'constant' || this.steps++ > MAX_STEPS) return [];
    const bases: { node: Node; rest: Sum }[] = [{ node, rest }];
    if (node.kind === 'operation' && node.operator === 'add') {
      bases.push(...this.basesOf(node.left, added(rest, graph.sumOf(node.right))));
      bases.push(...this.basesOf(node.right, added(rest, graph.sumOf(node.left))));
    }
    const earlier = this.earlierFormOf(node);
    return earlier ? [...bases, ...this.basesOf(earlier.node, added(rest, earlier.rest))] : bases;
  }

  /** What was spilled; or what a loop's register started as, and how far it has advanced. */
  private earlierFormOf(node: Node): { node: Node; rest: Sum } | undefined {
    const spilled = node.kind === 'load' && this.isSpill(node) && this.known.storedBefore(node);
    if (spilled) return { node: spilled, rest: NOTHING };
    const induction = this.graph.inductionOf(node);
    const iterations: Node = { kind: 'unknown' };
    return (
      induction && { node: induction.start, rest: { constant: 0n, terms: new Map([[iterations, induction.step]]) } }
    );
  }

  private opened(sum: Sum): Sum {
    const { graph } = this;
    for (const [node, coefficient] of sum.terms) {
      const earlier = coefficient === 1n && this.steps++ < MAX_STEPS && this.earlierFormOf(node);
      if (!earlier) continue;
      const without = added(sum, graph.sumOf(node), -1n);
      return this.opened(added(added(without, earlier.rest), graph.sumOf(earlier.node)));
    }
    return sum;
  }

  private inVariables(whole: Sum, address: bigint | undefined): Addressed[] {
    const { known, variables } = this;
    const hasStackBase = (sum: Sum) => [...sum.terms.keys()].find((node) => known.isStackBase(node));
    const sum = hasStackBase(whole) ? whole : this.opened(whole);
    const stack = hasStackBase(sum);
    const base = stack ? known.valueOf(stack) : 0n;
    if (base === undefined) return [];
    const origin = widened(base + sum.constant, this.graph.wordSize, false);
    const indexes = { ...(stack ? added(sum, this.graph.sumOf(stack), -1n) : sum), constant: 0n };
    const at = (place: bigint) => (stack ? variables.localsAt(place) : variables.staticsAt(place));
    const offset = (stack ?? this.context.debuggee.modules.at(origin)) && this.offsetOf(indexes, origin, address);
    if (!offset) return [];
    // The constant of `table[i - 1]` points before the variable.
    const total = totalOf(offset);
    return [...at(origin), ...(total ? at(origin + total) : [])].map((variable) => ({
      variable,
      offset: { ...offset, constant: origin - variable.address },
    }));
  }

  /** Nothing when `base` and the offset do not add up to `address`. */
  private offsetOf({ constant, terms }: Sum, base?: bigint, address?: bigint): Offset | undefined {
    const indexes = combined([...terms].map(([node, coefficient]) => this.indexOf(node, coefficient)));
    // A compiler reaches one array from another by their difference.
    if (indexes.some(({ coefficient, text }) => coefficient === -1n && text === undefined)) return undefined;
    const open = indexes.filter(({ value }) => value === undefined);
    if (base === undefined || address === undefined || open.length > 1) return { constant, indexes };
    const others = totalOf({ constant, indexes: indexes.filter((index) => !open.includes(index)) }) ?? 0n;
    const left = widened(address - base - others, this.graph.wordSize, true);
    if (open.length === 0) return left === 0n ? { constant, indexes } : undefined;
    const [{ coefficient }] = open;
    if (left % coefficient !== 0n) return undefined;
    return {
      constant,
      indexes: indexes.map((index) => (index === open[0] ? { ...index, value: left / coefficient } : index)),
    };
  }

  private indexOf(node: Node, coefficient: bigint): Index {
    const { wordSize } = this.graph;
    const machine = this.known.valueOf(node);
    const value = machine === undefined ? undefined : widened(machine, wordSize, true);
    const integerNamed = (each: Node) => this.namesOf(each).find(({ type }) => type.kind === 'integer');
    const numberOf = ({ value: bits, type }: Named) =>
      bits === undefined ? undefined : widened(bits, type.size, isSigned(type) || type.size === wordSize);
    const named = integerNamed(node);
    if (named) return { coefficient, text: named.text, value: value ?? numberOf(named) };
    // Arithmetic on an `int` is done before it is widened.
    const { constant, terms } = this.graph.sumOf(unextended(node));
    const [[part, factor] = []] = terms;
    const inner =
      part && terms.size === 1 && factor === 1n && constant !== 0n && coefficient > 0n && integerNamed(part);
    if (!inner) return { coefficient, value };
    const addend = widened(constant, inner.type.size, true);
    const number = numberOf(inner);
    const text = `${inner.text} + ${addend}`.replace('+ -', '- ');
    return { coefficient, text, value: value ?? (number === undefined ? undefined : number + addend) };
  }

  private agrees({ value, type }: Named, machine: bigint | undefined): boolean {
    return value === undefined || machine === undefined || widened(value - machine, type.size, false) === 0n;
  }

  private held(holder: Holder, node: Node): Named[] {
    const { name, value: variable, offset, size } = holder;
    const place = new Selection(this.unit, size).inObject(
      { text: name, type: variable.type },
      { constant: BigInt(offset), indexes: [] },
    );
    if (!place) return [];
    const present = attempt(() => variable.part(place.type, offset).unsigned());
    const machine = this.known.valueOf(node);
    const value = present ?? (machine === undefined ? undefined : widened(machine, size, false));
    const named: Named = { ...place, source: 'variable', value, isChecked: present !== undefined, through: [] };
    return this.agrees(named, machine) ? [named] : [];
  }

  private isSpill({ address }: Load): boolean {
    const { terms } = this.graph.sumOf(address);
    const value =
      terms.size === 1 && this.known.isStackBase([...terms.keys()][0]) ? this.known.valueOf(address) : undefined;
    return value !== undefined && this.variables.localsAt(value).length === 0;
  }

  private loaded(load: Load): Named[] {
    const stored = this.isSpill(load) && this.known.storedBefore(load);
    if (stored) return this.namesOf(stored).filter(({ type }) => type.size <= load.size);
    if (this.known.isOverwritten(load)) return [];
    return this.readingsOf(load.address).flatMap((addressed) => {
      const place = this.placeOf(addressed, load.size);
      if (!place) return [];
      const pointer = 'pointer' in addressed ? addressed.pointer : undefined;
      const base = 'pointer' in addressed ? addressed.pointer.value : addressed.variable.address;
      const total = totalOf(addressed.offset);
      const address = base === undefined || total === undefined ? this.known.valueOf(load.address) : base + total;
      const read = address === undefined ? undefined : readUnsigned(this.context.debuggee.memory, address, load.size);
      const isChecked = typeof read === 'bigint';
      const isFollowed = pointer && base !== undefined && !this.known.isBeforeCall(load);
      return {
        text: place.text,
        type: place.type,
        source: pointer ? 'memory' : 'variable',
        value: isChecked ? read : this.known.inRegisters(load),
        isChecked,
        address,
        through: isFollowed ? [{ expression: pointer.text, value: base }, ...pointer.through] : [],
      };
    });
  }

  private returned(node: Node, index: number): Named[] {
    const { code } = this.graph;
    const term = code.steps[index].transfer?.target;
    if (!term) return [];
    const target = this.graph.term(term, index);
    const calls =
      target.kind === 'constant'
        ? [directCall(code.items[index], target.value, this.context)]
        : this.namesOf(target).map(indirectCall);
    const value = this.known.inRegisters(node);
    return calls.flatMap((call) => {
      const isInRegister = call?.type.kind === 'pointer' || call?.type.kind === 'integer';
      return isInRegister ? { ...call, source: 'call', value, isChecked: value !== undefined, through: [] } : [];
    });
  }
}

const isSigned = (type: Type) => type.kind === 'integer' && type.signed;

function indirectCall({ text, type }: Named): Place | undefined {
  if (type.kind !== 'pointer' || type.target.kind !== 'function' || text.includes('_vptr')) return undefined;
  const callee = text.startsWith('*') ? `(${text})` : text;
  return { text: `${callee}(${type.target.parameters.length > 0 ? '…' : ''})`, type: type.target.result };
}
