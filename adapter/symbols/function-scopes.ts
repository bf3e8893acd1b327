import { DW_TAG } from '../dwarf/constants';
import type { Die, SourcePosition } from '../dwarf/die';
import { qualifiedName, qualifiersOf } from '../dwarf/qualified-names';
import { lacksArguments, mayLackArguments } from '../dwarf/template-parameters';
import { demangle } from './demangle';
import type { Module } from './module';
import type { ModuleSymbol } from './module-symbols';

/** Mangled as in a class or namespace, in a function, or in `std`. */
const NESTED_NAME = /^_Z(N|Z|St)/;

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
  /** Other functions that were folded into this code, when nothing shows which of them was called. */
  readonly alternatives?: readonly string[];
  /** The function was folded into another and has no lines of its own, so `position` is its declaration. */
  readonly isLineUnknown?: boolean;
  /** For a folded function whose entries have lost their addresses: the entries that have the same locations. */
  readonly twins?: ReadonlyMap<Die, Die>;
}

/** What goes after the name of a frame that folding has left in doubt. */
export function foldingMark({
  alternatives,
  isLineUnknown,
}: Pick<FunctionScope, 'alternatives' | 'isLineUnknown'>): string {
  if (!alternatives) return isLineUnknown ? ' [folded, line unknown]' : '';
  const more = alternatives.length > 1 ? ` or ${alternatives.length - 1} more` : '';
  return ` [folded, may be ${alternatives[0]}${more}]`;
}

const instanceNames = () => require('./instance-names') as typeof import('./instance-names');

export function functionsAt(module: Module, address: bigint): FunctionScope[] {
  return functionsIn(module, address, module.scopesAt(address));
}

/** Divides `scopes`, innermost first, among their functions. `symbol` is the outermost one's, where several share the address. */
export function functionsIn(
  module: Module,
  address: bigint,
  scopes: readonly Die[],
  symbol?: ModuleSymbol,
): FunctionScope[] {
  const functions: FunctionScope[] = [];
  const symbols = () => (symbol ? [symbol] : module.symbols.allAt(address));
  const symbolName = () => symbols().at(0)?.name;
  let blocks: Die[] = [];
  for (const die of scopes) {
    blocks.push(die);
    const isInlined = die.tag === DW_TAG.inlined_subroutine;
    if (!isInlined && die.tag !== DW_TAG.subprogram) continue;
    const name =
      module.unlessDamaged(() => functionName(die, isInlined ? () => [] : symbols)) ??
      (isInlined ? undefined : symbolName());
    const callee = functions.at(-1)?.die;
    const position = module.unlessDamaged(() =>
      callee ? callee.calledAt : lineIn(die, scopes[scopes.length - 1], address),
    );
    functions.push({ name, die, blocks, isInlined, position });
    blocks = [];
  }
  if (functions.length > 0) return functions;
  const fromGo = module.unlessDamaged(() => module.goTable?.scopesAt(address));
  if (fromGo) return fromGo;
  const fromSymbolFile = module.symbolFile?.scopesAt(address);
  if (fromSymbolFile) return fromSymbolFile;
  return [{ name: symbolName(), blocks, isInlined: false, position: module.lineAt(address) }];
}

function functionName(die: Die, symbols: () => ModuleSymbol[]): string | undefined {
  // The assembler writes an entry for each alias of a function, and the symbols say which name is the public one.
  const name = (die.unit.language === 'assembly' ? symbols().at(0)?.name : undefined) ?? qualifiedName(die);
  if (name === undefined) return die.linkageName && demangle(die.linkageName);
  if (name === die.name && die.unit.language === 'c++') {
    const linkageNames = die.linkageName ? [die.linkageName] : symbols().map(({ linkageName }) => linkageName);
    const nested = linkageNames.filter((linkageName) => NESTED_NAME.test(linkageName));
    const qualified = nested.map((each) => instanceNames().withQualifiers(name, each)).find((each) => each !== name);
    if (qualified) return qualified;
  }
  const linkageName = hasSimpleName(die) ? die.linkageName : undefined;
  return linkageName === undefined ? name : instanceNames().withTemplateArguments(name, linkageName);
}

function hasSimpleName(die: Die): boolean {
  return mayLackArguments(die.unit) && [die.declaration, ...qualifiersOf(die)].some(lacksArguments);
}

/**
 * An inlined call that left no code still leaves its statement in the line table. Once execution is past the
 * statement's address, showing it would put the function in a file that it is not in.
 */
function lineIn(die: Die, subprogram: Die, address: bigint): SourcePosition | undefined {
  const lines = subprogram.unit.lines();
  const row = lines?.rowAt(address, subprogram);
  if (!row || row.start === address) return row;
  const last = lines?.lastRowAt(address, subprogram);
  const isCorrected =
    last?.path !== row.path && last?.path === die.unit.dwarf.unlessDamaged(() => die.declaredAt)?.path;
  return (isCorrected ? last : undefined) ?? row;
}
