// The numbers that a function's values had, from the registers and memory at the instruction where it stopped.
import { registersOf } from '../../arch/data-flow';
import { lazy, remembered } from '../../base/lazy';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { Origin } from './function-code';
import { applied, type Load, type Node, type ValueGraph, widened } from './value-graph';

interface Store {
  readonly address: bigint;
  readonly size: number;
  readonly value: () => Node;
}

const overlaps = (store: Store, address: bigint, size: number) =>
  store.address < address + BigInt(size) && address < store.address + BigInt(store.size);

export class KnownValues {
  private readonly held = new Map<Node, bigint>();
  private readonly computed = new Map<Node, bigint | undefined>();
  private readonly unguarded = new Map<Node, bigint | undefined>();
  private readonly stores = new Map<number, Store[]>();
  private readonly slots = new Map<string, readonly (Origin | undefined)[]>();

  /** `registers` are as they were before the instruction at `stop`. */
  constructor(
    private readonly graph: ValueGraph,
    private readonly stop: number,
    registers: ReadonlyMap<string, bigint>,
    private readonly memory: Memory,
  ) {
    const { accesses = [], divisor } = graph.code.steps[stop];
    const inUse = [...accesses.map(({ address }) => address), ...(divisor ? [divisor] : [])].flatMap(registersOf);
    const intact = [...registers].filter(([name]) => inUse.includes(name) || !graph.mayBeClobbered(name, stop));
    const nodes = intact.map(([name, value]) => ({ node: graph.register(name, stop), value }));
    for (const { node, value } of nodes) this.held.set(node, value);
    for (const { node, value } of nodes) this.solve(node, value);
  }

  /** What the registers alone show. */
  inRegisters(node: Node): bigint | undefined {
    return this.held.get(node);
  }

  valueOf(node: Node): bigint | undefined {
    return this.evaluate(node, this.computed, (load) => !this.isOverwritten(load));
  }

  /** Whether the function may have stored to the place since it loaded this. */
  isOverwritten(load: Load): boolean {
    const address = this.presentValue(load.address);
    if (address === undefined) return false;
    const since = [load.index, ...this.graph.code.between(load.index, this.stop)].filter(
      (index) => index !== this.stop,
    );
    return since.some((index) => this.storesOf(index).some((store) => overlaps(store, address, load.size)));
  }

  isBeforeCall({ index }: Load): boolean {
    const { code } = this.graph;
    return [...code.between(index, this.stop)].some((each) => code.isCall(each));
  }

  /** Whether it is where the stack pointer is, or was on entry. */
  isStackBase(node: Node): boolean {
    const { graph } = this;
    const { stackPointer } = graph.flow;
    if (node.kind === 'entry') return node.register === stackPointer;
    const { terms } = graph.sumOf(graph.register(stackPointer, this.stop));
    return terms.size === 1 && terms.has(node);
  }

  /** For a load from the function's own frame: what the function had stored there. */
  storedBefore({ address: node, size, index }: Load): Node | undefined {
    const address = this.slotAddress(node);
    if (address === undefined || this.escapedSlots().has(address)) return undefined;
    const storeAt = (each: number) => this.storesOf(each, true).find((store) => overlaps(store, address, size));
    const origins = remembered(this.slots, `${address} ${size}`, () =>
      this.graph.code.originsOf((each) => storeAt(each) !== undefined),
    );
    const origin = origins.at(index);
    const store = origin?.kind === 'instruction' ? storeAt(origin.index) : undefined;
    return store?.address === address && store.size === size ? store.value() : undefined;
  }

  private slotAddress(node: Node): bigint | undefined {
    const terms = [...this.graph.sumOf(node).terms];
    const isSlot = terms.length === 1 && terms[0][1] === 1n && this.isStackBase(terms[0][0]);
    return isSlot ? this.presentValue(node) : undefined;
  }

  /** The places in the frame whose address is taken, so that a callee may change them. */
  private readonly escapedSlots = lazy(() => {
    const { graph } = this;
    const addresses = graph.code.steps.flatMap(({ writes = {} }, index) =>
      Object.entries(writes)
        .filter(([name]) => name !== graph.flow.stackPointer)
        .map(([, term]) => this.slotAddress(graph.term(term, index))),
    );
    return new Set(addresses);
  });

  private storesOf(index: number, onlySlots = false): Store[] {
    const { graph } = this;
    return remembered(this.stores, onlySlots ? ~index : index, () =>
      (graph.code.steps[index].accesses ?? []).flatMap(({ address: term, size, stored }) => {
        if (!stored) return [];
        const node = graph.term(term, index);
        const address = onlySlots ? this.slotAddress(node) : this.presentValue(node);
        return address === undefined ? [] : { address, size, value: lazy(() => graph.term(stored, index)) };
      }),
    );
  }

  /** As it would be computed from memory as that is now. */
  private presentValue(node: Node): bigint | undefined {
    return this.evaluate(node, this.unguarded, () => true);
  }

  private evaluate(
    node: Node,
    cache: Map<Node, bigint | undefined>,
    isIntact: (load: Load) => boolean,
  ): bigint | undefined {
    const valueOf = (part: Node) => this.evaluate(part, cache, isIntact);
    const compute = () => {
      switch (node.kind) {
        case 'constant':
          return node.value;
        case 'load': {
          const address = valueOf(node.address);
          const value = address !== undefined && isIntact(node) && readUnsigned(this.memory, address, node.size);
          return typeof value === 'bigint' ? value : undefined;
        }
        case 'extension': {
          const value = valueOf(node.of);
          return value === undefined ? undefined : widened(value, node.size, node.signed);
        }
        case 'operation': {
          const [left, right] = [valueOf(node.left), valueOf(node.right)];
          return left === undefined || right === undefined ? undefined : applied(node.operator, left, right);
        }
        default:
          return undefined;
      }
    };
    const value = this.held.get(node) ?? remembered(cache, node, compute);
    return value === undefined ? undefined : widened(value, this.graph.wordSize, false);
  }

  /** A register that holds `p + 8` also shows what `p` was. */
  private solve(node: Node, value: bigint): void {
    const { constant, terms } = this.graph.sumOf(node);
    const open = [...terms].filter(([term]) => !this.held.has(term));
    if (open.length !== 1) return;
    const { wordSize } = this.graph;
    const [[unknown, coefficient]] = open;
    const others = [...terms].reduce((total, [term, factor]) => total + (this.held.get(term) ?? 0n) * factor, constant);
    const rest = widened(value - others, wordSize, true);
    if (rest % coefficient === 0n) this.held.set(unknown, widened(rest / coefficient, wordSize, false));
  }
}
