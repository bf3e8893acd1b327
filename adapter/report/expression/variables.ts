// Which variable holds a value or lies at an address, by the debug information.
import { Unknown } from '../../base/unknown';
import { lazy } from '../../base/lazy';
import { DW_AT } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { evaluateLocation } from '../../dwarf/expression/evaluate';
import type { Location } from '../../dwarf/expression/location';
import { variableOfSymbol } from '../../symbols/static-variables';
import type { Frame } from '../../unwind/frame';
import type { Context } from '../../values/context';
import { isCompilerMade, localsOf } from '../../values/locals';
import { frameAttribute, variableName, variableValue } from '../../values/locations/variables';
import type { Value } from '../../values/value';
import type { KnownValues } from './known-values';
import { type Node, unextended, type ValueGraph } from './value-graph';

/** How far back a variable that is optimised out at the fault is looked for. */
const MAX_EARLIER_INSTRUCTIONS = 200;

/** A variable, or the piece of it from `offset` on. */
export interface Holder {
  readonly name: string;
  /** The whole variable, as it is at the fault. */
  readonly value: Value;
  readonly offset: number;
  readonly size: number;
}

export interface PlacedHolder extends Holder {
  readonly address: bigint;
}

type LocalHolder = Holder & { readonly node?: Node; readonly address?: bigint };

export class Variables {
  constructor(
    private readonly context: Context & { readonly frame: Frame },
    private readonly graph: ValueGraph,
    private readonly known: KnownValues,
    private readonly stop: number,
  ) {}

  holding(node: Node): Holder[] {
    return this.locals().filter(
      (local) => local.node && unextended(local.node, local.size) === unextended(node, local.size),
    );
  }

  localsAt(address: bigint): PlacedHolder[] {
    return this.locals().flatMap((local) => {
      const start = local.address;
      const isThere = start !== undefined && address >= start && address < start + BigInt(local.size);
      return isThere ? { ...local, address: start } : [];
    });
  }

  staticsAt(address: bigint): PlacedHolder[] {
    const { context } = this;
    const { modules, memory } = context.debuggee;
    const symbol = modules.symbolAt(address);
    const unit = context.frame.subprogram?.unit;
    const die = symbol?.kind === 'object' && variableOfSymbol(symbol, modules.names, memory, unit ? [unit] : []);
    const name = die && variableName(die, context.debuggee);
    if (!name) return [];
    const value = variableValue(die, context);
    const isHidden = this.locals().some((local) => local.name === name && local.address !== symbol.address);
    return [{ name: isHidden ? `::${name}` : name, value, offset: 0, size: symbol.size, address: symbol.address }];
  }

  /** The latest declared come first, since a copy is made in order to be used. */
  private readonly locals = lazy((): LocalHolder[] => {
    const points = this.graph.code.dominatorsOf(this.stop).slice(0, MAX_EARLIER_INSTRUCTIONS);
    return localsOf(this.context.frame)
      .filter((local) => !local.closure && !local.name.includes('#') && !isCompilerMade(local))
      .reverse()
      .flatMap(({ name, die }) => this.lastPlaces(name, die, points));
  });

  /** Where each piece of a variable last was. */
  private lastPlaces(name: string, die: Die, points: readonly number[]): LocalHolder[] {
    if (!die.attribute(DW_AT.location)) return [];
    const value = variableValue(die, this.context);
    const found = new Map<number, LocalHolder>();
    for (const index of points) {
      const location = this.locationAt(die, index);
      if (!location) continue;
      const whole = [{ place: location, bitSize: value.type.size * 8, bitOffset: 0 }];
      let offset = 0;
      for (const { place, bitSize, bitOffset } of location.kind === 'pieces' ? location.pieces : whole) {
        const holder = { name, value, offset, size: bitSize / 8 };
        offset += holder.size;
        if (found.has(holder.offset) || bitOffset !== 0 || !Number.isInteger(offset) || bitSize % 8 !== 0) continue;
        if (place.kind === 'memory') found.set(holder.offset, { ...holder, address: place.address });
        const register = place.kind === 'register' && this.registerNode(place.number, index);
        if (register) found.set(holder.offset, { ...holder, node: register });
      }
      if (found.size > 0 && location.kind !== 'pieces') break;
    }
    return [...found.values()];
  }

  private registerNode(number: number, index: number): Node | undefined {
    const name = this.context.frame.registers.description.findByDwarfNumber(number)?.name;
    const { flow, fixedRegisters } = this.graph;
    return name && (flow.registers.includes(name) || fixedRegisters.has(name))
      ? this.graph.register(name, index)
      : undefined;
  }

  private locationAt(die: Die, index: number): Location | undefined {
    const expression = die.expression(DW_AT.location, this.graph.code.items[index].address);
    if (!expression) return undefined;
    const { unit } = expression;
    const { label, addressSize, referenceSize, bias } = unit;
    return evaluateLocation(expression.bytes, {
      memory: this.context.debuggee.memory,
      label,
      addressSize,
      referenceSize,
      bias,
      register: (number) => {
        const node = this.registerNode(number, index);
        return (node && this.known.valueOf(node)) ?? Unknown.optimizedOut;
      },
      cfa: () => this.context.frame.cfa,
      frameBase: () => this.frameBase() ?? Unknown.optimizedOut,
      indexedAddress: (each) => unit.indexedAddress(each),
    });
  }

  private readonly frameBase = lazy(() => frameAttribute(DW_AT.frame_base, this.context));
}
