// Works out the types in vector registers from the instructions around the PC.
import type { Element, VectorFlow, VectorOperand } from '../../../arch/instructions';
import { remembered } from '../../../base/lazy';
import { printable } from '../../../base/text';
import type { Disassembler } from '../../../disassembly/disassembler';
import type { RegisterDescription } from '../../../registers/description';
import type { Register } from '../../../registers/register';
import type { Frame } from '../../../unwind/frame';
import type { LaneReading } from '../../messages';
import { isWide } from '../wide-registers';
import { instructionsAround } from './instructions-around';
import { overlapping } from './register-overlap';

const NO_FLOW: VectorFlow = { operands: [], movesLanes: false, isScalar: true };

export interface Step extends VectorFlow {
  readonly text: string;
}

/** A type, and the instruction that tells it. */
interface Clue extends Element {
  readonly step: Step;
}

/** Branches are ignored but for a loop's, so what this finds is likely and not certain. It chooses only how bits are shown. */
export class NearbyCode {
  private readonly onWideRegisters: readonly Step[];
  private readonly readings = new Map<string, LaneReading | undefined>();

  /** `steps[here]` is the instruction at the PC. Those before `firstOwn` are the caller's. */
  constructor(
    private readonly description: RegisterDescription,
    private readonly steps: readonly Step[],
    private readonly here: number,
    firstOwn = 0,
  ) {
    const distance = (index: number) => (index >= here ? index - here : here - index + 0.5);
    this.onWideRegisters = [...steps.keys()]
      .slice(firstOwn)
      .sort((a, b) => distance(a) - distance(b))
      .map((index) => steps[index])
      .filter((step) => this.vectorsOf(step).length > 0);
  }

  static at(disassembler: Disassembler, frame: Frame): NearbyCode {
    const { description } = frame.registers;
    const { inCaller, before, after } = instructionsAround(disassembler, frame);
    const steps = [...inCaller, ...before, ...after].map((instruction) => ({
      ...(disassembler.vectorUse(instruction, description).flow ?? NO_FLOW),
      text: instruction.text,
    }));
    return new NearbyCode(description, steps, inCaller.length + before.length, inCaller.length);
  }

  /** Compilers copy and clear memory through vector registers in any function, so that does not count. */
  get computesOnLanes(): boolean {
    const isTyped = ({ register, element }: VectorOperand) => element?.kind ?? this.isPredicate(register);
    const isAtPc = (step: Step) => step === this.steps[this.here] && step.operands.some(({ element }) => element);
    return this.onWideRegisters.some((step) => !step.isScalar && (step.operands.some(isTyped) || isAtPc(step)));
  }

  /** The widest vector of the nearest instruction that has lanes, or else of the nearest that names one at all. */
  get nearestVector(): Register | undefined {
    const step = this.onWideRegisters.find(({ isScalar }) => !isScalar) ?? this.onWideRegisters.at(0);
    return step && this.vectorsOf(step).reduce((widest, next) => (next.type.size > widest.type.size ? next : widest));
  }

  readingOf(name: string): LaneReading | undefined {
    const whole = this.whole(name);
    return remembered(this.readings, whole, () => this.infer(whole));
  }

  private infer(whole: string): LaneReading | undefined {
    const step = this.steps.at(this.here);
    const operands = step?.operands.filter(({ register }) => this.whole(register) === whole) ?? [];
    // What is read tells what is there now.
    const own = (operands.find(({ isWritten }) => !isWritten) ?? operands.at(0))?.element;
    const earlier = this.follow(whole, this.here - 1, -1, new Set());
    const later = this.follow(whole, this.here, 1, new Set());
    const isReplaced = operands.length > 0 && operands.every(({ isRead }) => !isRead);
    const sources =
      isReplaced && step ? this.linkedTo(operands[0], step).map(({ register }) => this.whole(register)) : [];
    const clues: Clue[] = [
      ...(own && step ? [{ ...own, step }] : []),
      ...sources.flatMap((source) => [...this.follow(source, this.here - 1, -1, new Set())]),
      ...(isReplaced ? this.follow(whole, this.here + 1, 1, new Set()) : []),
      ...earlier,
      ...later,
    ];
    const clue = clues.find(({ size, kind }) => kind && size === (own?.size ?? size)) ?? clues.at(0);
    if (!clue) return undefined;
    const from = clue.step === step ? 'instruction' : 'nearby';
    return { size: clue.size, kind: clue.kind, from, evidence: printable(clue.step.text) };
  }

  /** The clues to what a register holds, from `first` back to where that was written, or on until it is replaced. */
  private *follow(whole: string, first: number, direction: 1 | -1, visited: Set<string>): Generator<Clue> {
    for (let index = first; index >= 0 && index < this.steps.length; index += direction) {
      const step = this.steps[index];
      const operands = step.operands.filter(({ register }) => this.whole(register) === whole);
      if (operands.length === 0) continue;
      if (visited.size === visited.add(`${whole} ${index}`).size) return;
      const written = operands.find(({ isWritten }) => isWritten);
      const read = operands.find(({ isWritten }) => !isWritten) ?? operands.find(({ isRead }) => isRead);
      const operand = direction < 0 ? (written ?? read) : read;
      if (!operand) return;
      if (operand.element) yield { ...operand.element, step };
      for (const linked of this.linkedTo(operand, step)) {
        // A copy is followed back to its source, and on to where it is put.
        if (direction < 0 ? linked.isRead && written : linked.isWritten)
          yield* this.follow(this.whole(linked.register), index + direction, direction, visited);
      }
      if (written) return;
    }
  }

  /** The operands that hold the same type as this one, itself among them. */
  private linkedTo({ register }: VectorOperand, { operands, movesLanes }: Step): VectorOperand[] {
    return movesLanes
      ? operands.filter((other) => this.isPredicate(other.register) === this.isPredicate(register))
      : [];
  }

  private vectorsOf({ operands }: Step): Register[] {
    return operands
      .flatMap(({ register }) => this.description.find(register) ?? [])
      .filter((register) => isWide(register) && (register.role ?? 'vector') === 'vector' && register.group);
  }

  private isPredicate(name: string): boolean {
    const role = this.description.find(name)?.role;
    return role === 'predicate' || role === 'mask';
  }

  private whole(name: string): string {
    return overlapping(this.description, name).at(0)?.name ?? name;
  }
}
