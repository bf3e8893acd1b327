// Identical functions that a linker (`--icf`) or a compiler (`-fipa-icf`) has folded into one piece of code.
import { remembered } from '../base/lazy';
import { DW_AT } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { exactly } from '../dwarf/names/name-table';
import { qualifiedName } from '../dwarf/qualified-names';
import { linkRangesOf } from '../dwarf/range-lists';
import { scopesWithin } from '../dwarf/scopes';
import { counterpartsOf, definitionsIn, isNamed, redirectedTo, sourceNameOf } from './folded-entries';
import { type FunctionScope, functionsIn } from './function-scopes';
import type { Module } from './module';
import type { ModuleSymbol } from './module-symbols';

const RUST_SYMBOL = /^_R[A-Z]|17h[\da-f]{16}E/;
const DESTRUCTOR = /D[0-2]Ev$/;

const foldingByModule = new WeakMap<Module, boolean>();

/** GNU ld cannot fold, and the linkers that can leave their name in the file. */
function linkerCanFold(module: Module): boolean {
  const signed = () => {
    const comment = module.unlessDamaged(() => module.section('.comment')?.data.load()) ?? [];
    return /\b(LLD|mold|Wild)\b/.test(Buffer.from(comment).toString('latin1'));
  };
  const canFold = foldingByModule.get(module) ?? (module.section('.note.gnu.gold-version') !== undefined || signed());
  foldingByModule.set(module, canFold);
  return canFold;
}

/** Whether a symbol stands for a function of its own, and is not just another name for `kept`. */
function isOwnFunction(symbol: ModuleSymbol, kept: Die | undefined): boolean {
  const { module, linkageName } = symbol;
  if (RUST_SYMBOL.test(linkageName)) return true;
  const isOther = (die: Die) => die.declaration !== kept?.declaration;
  if (kept && definitionsIn(kept.unit, symbol).some(isOther)) return true;
  // A destructor with nothing of its own to do is an alias of its base's.
  if (linkageName.startsWith('_Z')) return linkerCanFold(module) || (!kept && !DESTRUCTOR.test(linkageName));
  // C libraries give a function a reserved name, and weak ones.
  return linkerCanFold(module) && !symbol.isWeak && !linkageName.startsWith('_');
}

/** One symbol for each function. Static functions of two files can have the very same name. */
function distinct(symbols: readonly ModuleSymbol[]): ModuleSymbol[] {
  const firsts = new Map<string, ModuleSymbol>();
  return symbols.filter((symbol) => {
    const name = RUST_SYMBOL.test(symbol.linkageName) ? symbol.name : sourceNameOf(symbol.linkageName);
    const first = remembered(firsts, name, () => symbol);
    return first === symbol || (first.isLocal && symbol.isLocal && first.linkageName === symbol.linkageName);
  });
}

/** The code at one address, which several functions share. */
export class FoldedCode {
  private readonly chosen = new Map<Die, readonly FunctionScope[] | undefined>();
  private marked?: readonly FunctionScope[];

  private constructor(
    private readonly module: Module,
    private readonly address: bigint,
    private readonly symbols: readonly ModuleSymbol[],
    /** Those that `Module.functionsAt` does not describe. */
    private readonly others: readonly ModuleSymbol[],
    /** Further ones, which have no symbol here. */
    private readonly redirected: readonly Die[],
  ) {}

  /** Nothing when the `symbols` at the address are only aliases. */
  static at(module: Module, address: bigint, symbols: readonly ModuleSymbol[]): FoldedCode | undefined {
    const kept = module.functionsAt(address).at(-1)?.die;
    if (kept?.unit.language === 'assembly') return undefined;
    const functions = distinct(symbols.filter(({ kind }) => kind === 'function'));
    const own = kept ? functions.find((symbol) => isNamed(kept, symbol)) : functions.at(0);
    const others = functions.filter((symbol) => symbol !== own && isOwnFunction(symbol, kept));
    const isAliased = !kept && own !== undefined && !isOwnFunction(own, undefined);
    const redirected = kept
      ? redirectedTo(kept, module).filter((die) => !functions.some((symbol) => isNamed(die, symbol)))
      : [];
    if (isAliased || others.length + redirected.length === 0) return undefined;
    return new FoldedCode(module, address, functions, others, redirected);
  }

  /** Whether a call of this function leads straight here. */
  includes(callee: Die): boolean {
    const isOwn = callee.flag(DW_AT.external) || callee.entryAddress === undefined;
    return isOwn && (this.symbols.some((symbol) => isNamed(callee, symbol)) || this.redirectedAs(callee) !== undefined);
  }

  /** With no evidence: the function that debug information has first, and the names of the others. */
  undecided(): readonly FunctionScope[] {
    if (!this.marked) {
      const alternatives = [
        ...this.others.map(({ name }) => name),
        ...this.redirected.flatMap((die) => qualifiedName(die) ?? []),
      ];
      this.marked = this.module.functionsAt(this.address).map((scope) => ({ ...scope, alternatives }));
    }
    return this.marked;
  }

  /** The code as the function that a call site names. Nothing when that is none of those that share it. */
  calledAs(callee: Die): readonly FunctionScope[] | undefined {
    return remembered(this.chosen, callee, () => this.module.unlessDamaged(() => this.describe(callee)));
  }

  private describe(callee: Die): readonly FunctionScope[] | undefined {
    const { module, address } = this;
    const symbol = this.symbols.find((each) => isNamed(callee, each));
    const usual = module.functionsAt(address);
    const kept = usual.at(-1)?.die;
    const redirected = this.redirectedAs(callee);
    if (redirected) return this.withoutAddresses(redirected);
    if (!symbol) return undefined;
    const isPublic = callee.flag(DW_AT.external);
    if (
      kept &&
      (kept.declaration === callee.declaration || (isPublic && isNamed(kept, symbol) && kept.flag(DW_AT.external)))
    )
      // GCC makes the call sites of its own unit name the function that it kept.
      return this.redirected.length > 0 && callee.unit === kept.unit ? undefined : usual;
    const die = this.definitionOf(callee, symbol, kept);
    if (!die) return [{ name: callee.linkageName ? qualifiedName(callee) : symbol.name, blocks: [], isInlined: false }];
    if (die.contains(address)) return functionsIn(module, address, scopesWithin(die, address), symbol);
    return this.withoutAddresses(die, symbol);
  }

  private redirectedAs(callee: Die): Die | undefined {
    const nameOf = (die: Die) => die.linkageName ?? die.name;
    return this.redirected.find(
      (die) =>
        die === callee || (die.flag(DW_AT.external) && callee.flag(DW_AT.external) && nameOf(die) === nameOf(callee)),
    );
  }

  private withoutAddresses(die: Die, symbol?: ModuleSymbol): readonly FunctionScope[] {
    const { module, address } = this;
    const { scopes, twins } = counterpartsOf(module.scopesAt(address), die);
    const hasLines = linkRangesOf(die).length > 0;
    const functions = functionsIn(module, address, scopes, symbol).map((scope) => ({ ...scope, twins }));
    if (hasLines) return functions;
    // A compiler that folds a function writes no lines for it.
    return [{ ...functions[functions.length - 1], position: die.declaredAt, isLineUnknown: true }];
  }

  private definitionOf(callee: Die, symbol: ModuleSymbol, kept: Die | undefined): Die | undefined {
    const { address, module } = this;
    const isPublic = callee.flag(DW_AT.external);
    const isMeant = (die: Die) =>
      die.declaration === callee.declaration || (isPublic && die.flag(DW_AT.external) && isNamed(die, symbol));
    // LLD takes the address from the entry of a function that it folds, and leaves it in the line table.
    const isHere = (die: Die) => linkRangesOf(die).length > 0 && die.unit.lines()?.rowAt(address) !== undefined;
    const best = (dies: Die[]) => dies.find((die) => die.contains(address)) ?? dies.find(isHere);
    const units = new Set([callee.unit, kept?.unit ?? callee.unit]);
    const near = [...units].flatMap((unit) => definitionsIn(unit, symbol)).filter(isMeant);
    const inKeptUnit = near.find(({ unit }) => unit === kept?.unit);
    const anywhere = () => [...module.names.indexed(exactly('function', callee.name ?? ''))].filter(isMeant);
    return best(near) ?? inKeptUnit ?? best(anywhere());
  }
}
