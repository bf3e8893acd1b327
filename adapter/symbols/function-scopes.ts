import { DW_TAG } from '../dwarf/constants';
import type { Die, SourcePosition } from '../dwarf/die';
import { qualifiedName, qualifiersOf } from '../dwarf/qualified-names';
import { lacksArguments, mayLackArguments } from '../dwarf/template-parameters';
import { demangle } from './demangle';
import type { Module } from './module';

/** A function, or a call that was inlined into one, as it stands at one address. Each is a frame of a stack. */
export interface FunctionScope {
  /** Qualified and demangled. From the symbol table when debug information has none. */
  readonly name?: string;
  /** The `DW_TAG_subprogram` or `DW_TAG_inlined_subroutine`. */
  readonly die?: Die;
  /** The entries whose variables are in scope, from the innermost block outwards, and last `die`. */
  readonly blocks: readonly Die[];
  readonly isInlined: boolean;
  /** The line at the address; in a function that an inlined call was made from, the line of that call. */
  readonly position?: SourcePosition;
}

export function functionsAt(module: Module, address: bigint): FunctionScope[] {
  const functions: FunctionScope[] = [];
  const symbolName = () => module.symbolAt(address)?.name;
  let blocks: Die[] = [];
  for (const die of module.scopesAt(address)) {
    blocks.push(die);
    const isInlined = die.tag === DW_TAG.inlined_subroutine;
    if (!isInlined && die.tag !== DW_TAG.subprogram) continue;
    const name = module.unlessDamaged(() => functionName(die, symbolName)) ?? (isInlined ? undefined : symbolName());
    const callee = functions.at(-1)?.die;
    const position = callee ? module.unlessDamaged(() => callee.calledAt) : lineIn(module, die, address);
    functions.push({ name, die, blocks, isInlined, position });
    blocks = [];
  }
  if (functions.length > 0) return functions;
  return [{ name: symbolName(), blocks, isInlined: false, position: module.lineAt(address) }];
}

function functionName(die: Die, symbolName: () => string | undefined): string | undefined {
  // The assembler writes an entry for each alias of a function, and the symbols say which name is the public one.
  const name = (die.unit.language === 'assembly' ? symbolName() : undefined) ?? qualifiedName(die);
  const linkageName = name === undefined || hasSimpleName(die) ? die.linkageName : undefined;
  if (linkageName === undefined) return name;
  if (name === undefined) return demangle(linkageName);
  const { withTemplateArguments } = require('./instance-names') as typeof import('./instance-names');
  return withTemplateArguments(name, linkageName);
}

function hasSimpleName(die: Die): boolean {
  return mayLackArguments(die.unit) && [die.declaration, ...qualifiersOf(die)].some(lacksArguments);
}

/**
 * An inlined call that left no code still leaves its statement in the line table. Once execution is past the
 * statement's address, showing it would put the function in a file that it is not in.
 */
function lineIn(module: Module, die: Die, address: bigint): SourcePosition | undefined {
  const row = module.lineAt(address);
  if (!row || row.start === address) return row;
  const corrected = module.unlessDamaged(() => {
    const last = die.unit.lines()?.lastRowAt(address);
    return last?.path !== row.path && last?.path === die.declaredAt?.path ? last : undefined;
  });
  return corrected ?? row;
}
