// The calls that the rest of a line makes, for Step Into Target.
import type { Instruction } from '../disassembly/disassembler';
import type { Driver } from './driver';
import { calleeOf, instructionsOf } from './function-code';
import { sameLine } from './thread-position';

export interface StepTarget {
  /** Of the call instruction, or of the first of an inlined call. */
  readonly address: bigint;
  readonly isInlined: boolean;
  readonly label: string;
}

export async function stepTargets({ target, stacks }: Driver, threadId: number): Promise<StepTarget[]> {
  const frame = stacks.of(threadId).top;
  const { module, subprogram, position } = frame ?? {};
  if (!frame || !module || !subprogram || !position) return [];

  const targetAt = (instruction: Instruction): StepTarget | undefined => {
    const { address, text } = instruction;
    const scopes = module.functionsAt(address);
    const level = scopes.findIndex(({ die }) => die === frame.scope.die);
    if (level < 0 || !sameLine(scopes[level].position, position)) return undefined;
    if (level > 0) {
      const { die, name } = scopes[level - 1];
      return die?.entryAddress === address ? { address, isInlined: true, label: `${name} [inlined]` } : undefined;
    }
    const callee = calleeOf(target, instruction) ?? tailCalleeOf(instruction);
    if (callee === undefined) return undefined;
    const name = callee === 'indirect' ? undefined : target.modules.symbolAt(callee)?.name.replace(/@plt$/, '');
    return { address, isInlined: false, label: name ?? `The function called by "${text}"` };
  };
  const tailCalleeOf = ({ target: to, text }: Instruction): bigint | undefined => {
    const symbol = to === undefined || subprogram.contains(to) ? undefined : target.modules.symbolAt(to);
    return symbol?.kind === 'function' && symbol.address === to && /^(b|j|c\.j)/.test(text) ? to : undefined;
  };

  const ahead = (await instructionsOf(target, subprogram)).filter(({ address }) => address >= frame.pc);
  return numbered(ahead.flatMap((instruction) => targetAt(instruction) ?? []));
}

/** Tells apart the calls of one function. */
function numbered(targets: readonly StepTarget[]): StepTarget[] {
  return targets.map((target) => {
    const alike = targets.filter(({ label }) => label === target.label);
    const place = `${alike.indexOf(target) + 1} of ${alike.length}`;
    return alike.length > 1 ? { ...target, label: `${target.label} (${place})` } : target;
  });
}
