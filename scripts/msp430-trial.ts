// Runs each MSP430 firmware file that is named, and says where it loops, and whether its stack is whole at every pause.
// Usage: npx tsx scripts/msp430-trial.ts FILE…   docs/msp430.md describes the method.
import { basename } from 'node:path';
import { CollectingReporter } from '../adapter/base/reporter';
import { openLive } from '../adapter/session/open-live';
import type { Session } from '../adapter/session/session';
import { functionSites } from '../adapter/symbols/breakpoint-sites';
import type { LiveTarget, Stop } from '../adapter/targets/live-target';

const PAUSES = 20;
const MAIN_TIMEOUT_MS = 3000;
const RUN_MS = 75;
const threadId = 1;

async function runFor({ target, stacks }: Session<LiveTarget>, milliseconds: number): Promise<Stop> {
  const timer = setTimeout(() => target.interrupt(), milliseconds);
  const stop = await target.resume({ kind: 'continue', threadId });
  clearTimeout(timer);
  stacks.reset();
  return stop;
}

/** The functions on the stack, and what is wrong with it. A program in assembly has no `main` to lead back to. */
function stackOf({ stacks }: Session<LiveTarget>, hasMain: boolean): { names: string[]; problem?: string } {
  const stack = stacks.whole(threadId);
  const names = stack.frames().map(({ name }) => name ?? '?');
  const hasExited = names.some((name) => /^(abort|_?exit|C\$\$EXIT|__stop_progExec__|_endless_loop__)$/.test(name));
  const isCut = hasMain && !names.includes('main') && !hasExited;
  return { names, problem: stack.end?.problem ?? (isCut ? 'it does not lead to main' : undefined) };
}

/** The innermost function that all the stacks have in common, and its callers. */
function sharedCallers(stacks: readonly string[][]): string {
  const [first, ...others] = stacks.map((names) => names.toReversed());
  const differs = first.findIndex((name, depth) => others.some((other) => other[depth] !== name));
  return first.slice(0, differs < 0 ? undefined : differs).join(' > ');
}

async function trial(session: Session<LiveTarget>): Promise<string> {
  const { target } = session;
  // TI's template for assembly begins at RESET, and its `main` is only a label.
  const hasMain = target.modules.symbolNamed('main')?.kind === 'function' && !target.modules.symbolNamed('RESET');
  if (hasMain) {
    target.setBreakpoints(new Set(functionSites(target.modules, 'main').map(({ address }) => address)));
    const stop = await runFor(session, MAIN_TIMEOUT_MS);
    if (stop.reason !== 'breakpoint') return `FAIL main was not reached: ${stackOf(session, false).names.join(' < ')}`;
    target.setBreakpoints(new Set());
  }
  const stacks: string[][] = [];
  while (stacks.length < PAUSES) {
    const stop = await runFor(session, RUN_MS);
    const { names, problem } = stackOf(session, hasMain);
    const place = names.join(' < ');
    if (problem) return `FAIL broken stack: ${problem}: ${place}`;
    if (names[0] === '__TI_ISR_TRAP') return `FAIL in the trap handler: ${place}`;
    if (stop.reason === 'halt')
      return stop.description.includes('asleep') ? `ok asleep: ${place}` : `FAIL ${stop.description} ${place}`;
    stacks.push(names);
  }
  return `ok loops in: ${sharedCallers(stacks.slice(PAUSES / 2))}`;
}

async function main(files: readonly string[]): Promise<void> {
  let passed = 0;
  for (const program of files) {
    const reporter = new CollectingReporter();
    const session = await openLive({ simulator: 'msp430', program }, reporter, () => {});
    const outcome = await trial(session);
    console.log([basename(program), session.target.threads()[0].name, outcome, ...reporter.warnings].join('\t'));
    if (outcome.startsWith('ok')) passed++;
    session.close();
  }
  console.log(`${passed} of ${files.length}`);
}

void main(process.argv.slice(2));
