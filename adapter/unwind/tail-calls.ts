// What call site entries (DWARF 5, 3.4) say of how one frame came to call another.
import { isOutlined } from '../arch/frames';
import { Unknown } from '../base/unknown';
import { type CallSite, callSitesOf, listsAllTailCalls } from '../dwarf/call-sites';
import { DW_AT } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { evaluateValue } from '../dwarf/expression/evaluate';
import { type Module, moduleOf } from '../symbols/module';
import type { Activation } from './activation';
import type { CodeSite } from './code-map';
import { cfaOf, contextOf } from './from-cfi';
import { callBefore } from './guesses';

const MAX_TAIL_CALLS_SEARCHED = 256;

/** The way from a caller to its callee. */
export interface CallPath {
  /** The call that the caller is making. */
  readonly call?: CallSite;
  /** The jumps that were certainly taken after it, innermost first. */
  readonly tailCalls: readonly CallSite[];
  /** No other call or jump can have come between them. */
  readonly isWhole: boolean;
  /** In place of `tailCalls`, a jump that only the code shows. */
  readonly unlistedJump?: Pick<CallSite, 'returnAddress' | 'callAddress'>;
}

const UNKNOWN_PATH: CallPath = { tailCalls: [], isWhole: false };
const pathsBySite = new WeakMap<CodeSite, Map<CodeSite, CallPath | CallSite>>();

const functionOf = (site: CodeSite) => site.functions().at(-1)?.die;
const nameOf = (die: Die) => die.linkageName ?? die.name;

/** Searches for the ways in which tail calls lead to the function of `goal`. */
class Search {
  private readonly paths: CallSite[][] = [];
  private isSure = true;
  private searched = 0;

  constructor(private readonly goal: CodeSite) {}

  from(call: CallSite, start: Die | 'goal' | undefined): CallPath {
    if (start === 'goal') return { call, tailCalls: [], isWhole: true };
    if (start) this.extend([], start);
    const [first, ...others] = this.paths;
    if (!first || this.searched > MAX_TAIL_CALLS_SEARCHED) return UNKNOWN_PATH;
    // Where there are several ways, only the jumps that all of them begin or end with are certain.
    const shared = (index: number) => others.every((path) => path.at(index) === first.at(index));
    const begin = first.findIndex((_, index) => !shared(index));
    const end = first.findLastIndex((_, index) => !shared(index - first.length));
    const tailCalls = first.filter((_, index) => begin < 0 || index < begin || index > end).reverse();
    return { call, tailCalls, isWhole: this.isSure && others.length === 0 };
  }

  leadsBack(goal: Die): boolean {
    this.extend([], goal);
    return this.paths.length > 0 || this.searched > MAX_TAIL_CALLS_SEARCHED;
  }

  /** The function that a direct call goes to. */
  resolve(declared: Die): Die | 'goal' | undefined {
    const entry = declared.entryAddress;
    if (entry !== undefined) return this.functionAt(moduleOf(declared), entry);
    const name = nameOf(declared);
    if (name === undefined) return undefined;
    // Nearly every call goes straight to the goal, and its entry says so without the symbol table being read.
    const goal = functionOf(this.goal);
    if ((goal?.flag(DW_AT.external) && nameOf(goal) === name) || name === this.goal.symbol()?.name) return 'goal';
    if (this.goal.folded()?.includes(declared)) return 'goal';
    for (const module of new Set([moduleOf(declared), this.goal.module])) {
      const symbols = module?.symbols.named(name) ?? [];
      // Static functions of other units may have the same name.
      const symbol =
        symbols.find(({ address }) => module?.unitAt(address) === declared.unit) ??
        symbols.find(({ isLocal }) => !isLocal || symbols.length === 1);
      if (module && symbol) return this.functionAt(module, symbol.address);
    }
    return undefined;
  }

  functionAt(module: Module, entry: bigint): Die | 'goal' | undefined {
    const isGoal = entry === (functionOf(this.goal)?.entryAddress ?? this.goal.symbol()?.start);
    return isGoal ? 'goal' : module.functionsAt(entry).at(-1)?.die;
  }

  private extend(path: CallSite[], subprogram: Die): void {
    if (!listsAllTailCalls(subprogram)) this.isSure = false;
    for (const jump of callSitesOf(subprogram)) {
      if (!jump.isTailCall || path.includes(jump) || ++this.searched > MAX_TAIL_CALLS_SEARCHED) continue;
      const declared = jump.callee();
      const next = declared && this.resolve(declared);
      // An indirect jump may go anywhere, and by further jumps that we cannot see.
      if (!declared) this.isSure = false;
      if (!declared || next === 'goal') this.paths.push([...path, jump]);
      else if (next) this.extend([...path, jump], next);
    }
  }
}

/** The path for a direct call. That of an indirect one depends on the frame, so the call itself is returned. */
function directPath(caller: CodeSite, callee: CodeSite): CallPath | CallSite {
  const subprogram = functionOf(caller);
  const ends = caller.callEnds();
  const call =
    subprogram && callSitesOf(subprogram).find((site) => ends.includes(site.returnAddress) && !site.isTailCall);
  if (!call) return UNKNOWN_PATH;
  const declared = call.callee();
  const search = new Search(callee);
  return declared && !call.target() ? search.from(call, search.resolve(declared)) : call;
}

/** A function pointer that is kept on the stack is described from the frame base. */
function targetOf(call: CallSite, caller: Activation): bigint | Unknown | undefined {
  const { site } = caller;
  const [row, target] = [site.row(), call.target()];
  if (!row || !target) return undefined;
  const context = { ...contextOf(caller, row), label: target.unit.label, cfa: () => cfaOf(caller, row) };
  const frameBase = () => {
    const base = functionOf(site)?.expression(DW_AT.frame_base, site.locationAddress);
    return base ? evaluateValue(base.bytes, context) : Unknown.optimizedOut;
  };
  return evaluateValue(target.bytes, { ...context, frameBase });
}

function indirectPath(call: CallSite, caller: Activation, callee: CodeSite): CallPath {
  const { rules, code, thread } = caller;
  // On MIPS a linker makes direct calls of indirect ones for which GCC has recorded no target.
  const value = call.target() ? targetOf(call, caller) : callBefore(caller);
  if (typeof value !== 'bigint') return UNKNOWN_PATH;
  const entry = rules.codeAddress?.(value, thread.registers, code.isMappedCode) ?? value;
  const module = code.target.modules.at(entry);
  const search = new Search(callee);
  return search.from(call, module && search.functionAt(module, entry));
}

/** A function whose end was outlined jumps to it, and debug information does not list that jump. */
function pathToOutlined(caller: Activation, callee: Activation): CallPath {
  const [target, outlined] = [callBefore(caller), callee.function()];
  const called = typeof target === 'bigint' ? caller.functionAt(target) : undefined;
  const jumps = called && outlined ? callee.rules.jumpsTo?.(callee, called, outlined.start) : undefined;
  if (jumps?.length !== 1) return UNKNOWN_PATH;
  return { ...UNKNOWN_PATH, unlistedJump: { returnAddress: undefined, callAddress: jumps[0] } };
}

export function callPathOf(caller: Activation): CallPath {
  const { site, link } = caller;
  const callee = link?.callee;
  if (callee && caller.isInCall && isOutlined(callee.function())) return pathToOutlined(caller, callee);
  if (!callee || callee.trampoline || !caller.isInCall || !site.module || !functionOf(site)) return UNKNOWN_PATH;
  let paths = pathsBySite.get(site);
  if (!paths) {
    paths = new Map<CodeSite, CallPath | CallSite>();
    pathsBySite.set(site, paths);
  }
  const { module } = site;
  let found = paths.get(callee.site);
  if (!found) {
    found = module.unlessDamaged(() => directPath(site, callee.site)) ?? UNKNOWN_PATH;
    paths.set(callee.site, found);
  }
  return 'tailCalls' in found
    ? found
    : (module.unlessDamaged(() => indirectPath(found, caller, callee.site)) ?? UNKNOWN_PATH);
}

/** Whether jumps may have led from a function back to itself, which leaves no trace on the stack. */
export function mayReenter(site: CodeSite): boolean {
  const subprogram = functionOf(site);
  const jumps = subprogram && site.module?.unlessDamaged(() => new Search(site).leadsBack(subprogram));
  return jumps ?? true;
}
