// One call of one function, stopped at an instruction, with all that can be followed back from there.
import type { DataFlow, Step, Term } from '../../arch/data-flow';
import { lazy } from '../../base/lazy';
import { readUnsigned } from '../../binary/memory';
import type { Item } from '../../disassembly/decoding';
import type { Disassembler } from '../../disassembly/disassembler';
import { readInteger } from '../../registers/register-values';
import { isOwnFrame } from '../../threads/own-frames';
import { contextOf, type Crashed, type Evidence } from '../evidence';
import { FunctionCode } from './function-code';
import { extentOf } from './function-extent';
import { KnownValues } from './known-values';
import { Naming } from './naming';
import { type Node, ValueGraph } from './value-graph';
import { Variables } from './variables';

/** Expressions are written as C and C++ write them. */
const LANGUAGES = ['c', 'c++'];

export interface Tools {
  readonly evidence: Evidence;
  readonly disassembler: Disassembler;
  readonly flow: DataFlow;
}

/** An entry of the global offset table, or of a literal pool among the code. */
function literalAt({ modules, memory }: Crashed, address: bigint, size: number): bigint | undefined {
  const module = modules.at(address);
  if (!module || module.symbolAt(address)?.kind === 'object') return undefined;
  const table = module.section('.got');
  const isInTable = table && address >= table.address && address - table.address < table.data.size;
  const value = isInTable || module.symbols.isCode(address) ? readUnsigned(memory, address, size) : undefined;
  return typeof value === 'bigint' ? value : undefined;
}

export class Trace {
  readonly graph: ValueGraph;
  readonly known: KnownValues;
  readonly step: Step;
  readonly instruction: Item;
  /** The level of the frame that called this one. */
  readonly callerLevel: number;

  /** Nothing where the function's extent is not known. `isInCall`: what a callee may change is not to be trusted. */
  static at(tools: Tools, level: number, isInCall: boolean): Trace | undefined {
    const frame = tools.evidence.frames.at(level);
    const extent = frame && !frame.isGuess && extentOf(frame);
    if (!extent) return undefined;
    const code = new FunctionCode(extent.ranges, extent.entry, tools.disassembler, tools.flow);
    const stop = code.indexAround(frame.address);
    if (stop < 0 || (!isInCall && code.items[stop].address !== frame.pc)) return undefined;
    return new Trace(tools, level, code, stop, isInCall);
  }

  private constructor(
    private readonly tools: Tools,
    readonly level: number,
    readonly code: FunctionCode,
    private readonly stop: number,
    isInCall: boolean,
  ) {
    const { evidence, flow } = tools;
    const { dump, frames } = evidence;
    const frame = frames[level];
    const isLost = (name: string) =>
      flow.scratch.includes(name) || (frame.kind === 'tail-call' && name === flow.stackPointer);
    const valuesOf = (names: readonly string[]) => {
      const values = names.map((name) => [name, readInteger(frame.registers, name)] as const);
      return new Map(values.flatMap(([name, value]) => (typeof value === 'bigint' ? [[name, value] as const] : [])));
    };
    const registers = valuesOf(flow.registers.filter((name) => !isInCall || !isLost(name)));
    const literals = (address: bigint, size: number) => literalAt(dump, address, size);
    this.graph = new ValueGraph(code, flow, dump.memory.wordSize, literals, valuesOf(flow.fixedRegisters ?? []));
    this.known = new KnownValues(this.graph, stop, registers, dump.memory);
    this.step = code.steps[stop];
    this.instruction = code.items[stop];
    const outermost = frames.findIndex(({ scope }, each) => each >= level && !scope.isInlined);
    this.callerLevel = outermost < 0 ? frames.length : outermost + 1;
  }

  nodeOf(term: Term): Node {
    return this.graph.term(term, this.stop);
  }

  /** For the function and each call that is inlined into it here. The program's own come first. */
  readonly namings = lazy((): { level: number; naming: Naming }[] => {
    const { evidence } = this.tools;
    const levels = evidence.frames.map((_, level) => level).slice(this.level, this.callerLevel);
    const isOwn = (level: number) => Number(isOwnFrame(evidence.frames[level]));
    return levels
      .sort((a, b) => isOwn(b) - isOwn(a))
      .flatMap((level) => {
        const frame = evidence.frames[level];
        const unit = frame.scope.die?.declaration.unit;
        const { alternatives, twins } = frame.scope;
        if (!unit || alternatives || twins || !LANGUAGES.includes(unit.language ?? 'c')) return [];
        const context = { ...contextOf(evidence, level), frame };
        const variables = new Variables(context, this.graph, this.known, this.stop);
        return { level, naming: new Naming(context, unit, this.graph, this.known, variables) };
      });
  });
}
