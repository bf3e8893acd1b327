import { callSitesOf } from '../../dwarf/call-sites';
import type { Die } from '../../dwarf/die';
import { DW_TAG } from '../../dwarf/constants';
import type { Item } from '../../disassembly/decoding';
import type { Context } from '../../values/context';
import { nameOf, typeOf } from '../../values/locations/variables';
import { pointerTo, type Type, voidType } from '../../values/types/type';

/** A direct call as the source would write it, without its arguments, and the type of its result. */
export function directCall(call: Item, target: bigint, context: Context): { text: string; type: Type } | undefined {
  const { debuggee, frame } = context;
  const module = debuggee.modules.at(target);
  const symbol = module?.symbolAt(target);
  const sites = frame?.subprogram ? callSitesOf(frame.subprogram) : [];
  const recorded = sites.find(({ returnAddress }) => returnAddress === call.address + BigInt(call.size))?.callee();
  // Functions that the linker folded into one may differ in their types.
  const defined = module?.symbols.allAt(target).length === 1 ? module.scopesAt(target).at(-1) : undefined;
  const callee = [recorded, defined].find((die) => die?.type);
  const name = callee && nameOf(callee, debuggee);
  if (name) return { text: `${name}(${hasParameters(callee) ? '…' : ''})`, type: typeOf(callee.type, context) };
  if (recorded ?? defined) return undefined;
  const imported = symbol?.address === target && /^(\w+)@plt$/.exec(symbol.name)?.[1];
  return imported ? { text: `${imported}(…)`, type: pointerTo(voidType, debuggee.memory.wordSize) } : undefined;
}

function hasParameters(callee: Die): boolean {
  const children = callee.declaration.children();
  return callee.isDeclaration || children.some(({ tag }) => tag === DW_TAG.formal_parameter);
}
