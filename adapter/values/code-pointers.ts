import type { Die } from '../dwarf/die';
import { qualifiedName } from '../dwarf/qualified-names';
import { moduleOf } from '../symbols/module';
import type { Debuggee } from './context';

function pointerToEntry(die: Die, { modules }: Debuggee): bigint | undefined {
  const entry = die.entryAddress;
  const symbol = entry === undefined ? undefined : modules.symbolAt(entry);
  // A copy that the optimiser has specialised does not take its arguments as the source says.
  if (symbol && /\.(isra|constprop|part)\b/.test(symbol.linkageName)) return undefined;
  return symbol && symbol.address === entry ? symbol.pointer : entry;
}

/** A function's address as a pointer to it would hold it. Nothing when it has no code that can be called. */
export function codePointerOf(die: Die, debuggee: Debuggee): bigint | undefined {
  const { modules } = debuggee;
  const { linkageName } = die;
  const own = pointerToEntry(die, debuggee);
  if (own !== undefined) return own;
  const named = linkageName === undefined ? undefined : modules.symbolNamed(linkageName);
  // A private symbol may be that of another file's function of the same name.
  const isOwn = named?.module === moduleOf(die) && named.module.symbols.named(named.linkageName).length === 1;
  if (named && (!named.isLocal || isOwn)) return named.pointer;
  if (!die.isDeclaration) return undefined;
  // A method of a class in an unnamed namespace has no linkage name.
  for (const definition of modules.names.findInUnit('function', qualifiedName(die) ?? '', die.unit)) {
    if (definition.declaration === die) return pointerToEntry(definition, debuggee);
  }
  return undefined;
}
