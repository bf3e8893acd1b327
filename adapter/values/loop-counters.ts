// When an OpenMP loop's bounds are not constants, Clang makes two copies of its counter. The first only serves to test
// whether the loop runs at all, and keeps the first value. Without optimisation, that is the one that Clang describes.
import { attempt, Unknown } from '../base/unknown';
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import type { Context } from './context';
import { variableValue } from './locations/variables';
import { Value } from './value';

/** Counts the iterations from 0, whatever the loop's start and step. */
const ITERATION = '.omp.iv';
const LOWER_BOUND = '.omp.lb';

/** The counters that Clang described before it set the loop up. */
function earlyCounters(variables: readonly Die[]): Die[] {
  const [from, to] = [ITERATION, LOWER_BOUND].map((wanted) => variables.findIndex(({ name }) => name === wanted));
  if (from < 0 || to < 0) return [];
  return variables.slice(from, to).filter((die) => !die.name?.startsWith('.') && die.attribute(DW_AT.location)?.block);
}

/** The counter that the loop's body uses. Nothing when `variable` is rightly described. */
export function realLoopCounter(variable: Die, context: Context): Value | undefined {
  const variables = (variable.parent?.children() ?? []).filter(
    (die) => die.tag === DW_TAG.variable && die.flag(DW_AT.artificial),
  );
  const counters = earlyCounters(variables);
  const iterationEntry = variables.find(({ name }) => name === ITERATION);
  const isOptimised = variable.parent?.tag === DW_TAG.inlined_subroutine || variable.origin !== undefined;
  if (!counters.includes(variable) || !iterationEntry || isOptimised) return undefined;
  const { debuggee } = context;
  const first = variableValue(variable, context);
  const lost = Value.unknown(debuggee, first.type, Unknown.optimizedOut);

  // The real counters have the next stack slots after those of the thread's other copies.
  let { address } = variableValue(variables[variables.length - 1], context);
  for (const counter of counters.slice(0, counters.indexOf(variable) + 1)) {
    const size = BigInt(variableValue(counter, context).type.size);
    if (address === undefined || size === 0n) return lost;
    address -= size + (address % size);
  }
  if (address === undefined || (first.type.kind !== 'integer' && first.type.kind !== 'pointer')) return lost;
  const real = Value.at(debuggee, first.type, address);
  if (counters.length > 1) return real.doubted('place guessed');

  const moved = attempt(() => real.integer() - first.integer());
  const iteration = attempt(() => variableValue(iterationEntry, context).integer());
  if (moved === undefined || iteration === undefined) return lost;
  if (moved === iteration || moved === -iteration) return real;
  return iteration !== 0n && moved % iteration === 0n ? real.doubted('place guessed') : lost;
}
