import type { ModuleSymbol } from '../symbols/module-symbols';
import type { Context } from './context';
import { symbolStorage } from './locations/variables';
import { builtinTypes } from './types/builtin';
import { guessedData, guessedFunction } from './types/guessed';
import type { Type } from './types/type';
import { Value } from './value';

function symbolType({ kind, size, address, module, linkageName }: ModuleSymbol, { debuggee }: Context): Type {
  const { architecture } = debuggee;
  const isCode = kind === 'function' || kind === 'resolver' || (kind === 'label' && module.symbols.isCode(address));
  if (isCode) return guessedFunction(architecture, kind === 'resolver');
  // The C standard gives its type.
  if (linkageName === 'errno' && kind === 'thread-local') return builtinTypes(architecture).int;
  return guessedData(size);
}

/** The value of a symbol that has no debug information. */
export function symbolValue(symbol: ModuleSymbol, context: Context): Value {
  return new Value(context.debuggee, symbolType(symbol, context), symbolStorage(symbol, context));
}
