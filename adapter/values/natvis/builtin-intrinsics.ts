// The functions that Visual Studio's debugger has for visualizers, and that need no code in the target.
import { element } from '../expression/access';
import { integerOf, isTrue } from '../expression/conversions';
import { builtinTypes } from '../types/builtin';
import { Value } from '../value';
import type { Budget } from './failures';

export function builtinIntrinsic(name: string, args: readonly Value[], budget: Budget): Value | undefined {
  if (args.length === 0) return undefined;
  const [first, second] = args;
  const { debuggee } = first;
  const { int, size } = builtinTypes(debuggee.architecture);
  const at = (array: Value, index: number) => element(array, Value.ofInteger(debuggee, size, BigInt(index)), false);
  const firstIndex = (isWanted: (index: number) => boolean) => {
    let index = 0;
    for (; !isWanted(index); index++) budget.step();
    return index;
  };
  switch (`${name}/${args.length}`) {
    case '__log2/1':
      return Value.ofInteger(debuggee, int, BigInt(integerOf(first).toString(2).length - 1));
    case '__findNonNull/2': {
      const count = integerOf(second);
      const found = firstIndex((index) => index >= count || isTrue(at(first, index)));
      return Value.ofInteger(debuggee, int, found < count ? BigInt(found) : -1n);
    }
    case 'strlen/1':
    case 'wcslen/1':
      return Value.ofInteger(debuggee, size, BigInt(firstIndex((index) => !isTrue(at(first, index)))));
    case 'strcmp/2':
    case 'wcscmp/2': {
      const difference = (index: number) => at(first, index).unsigned() - at(second, index).unsigned();
      const end = firstIndex((index) => difference(index) !== 0n || !isTrue(at(first, index)));
      return Value.ofInteger(debuggee, int, BigInt(Math.sign(Number(difference(end)))));
    }
    default:
      return undefined;
  }
}
