// Runs each MSP430 firmware file that is named, and says whether it reaches its main loop with a whole stack.
// Usage: npx tsx scripts/msp430-trial.ts FILE…   docs/msp430.md describes the method.
import { basename } from 'node:path';
import { Status } from '../adapter/arch/msp430/isa';
import { CPU_REGISTERS } from '../adapter/arch/msp430/registers';
import { CollectingReporter } from '../adapter/base/reporter';
import { known } from '../adapter/base/unknown';
import { readInteger } from '../adapter/registers/register-values';
import { openLive } from '../adapter/session/open-live';
import type { Session } from '../adapter/session/session';
import { functionSites } from '../adapter/symbols/breakpoint-sites';
import type { LiveTarget, Stop } from '../adapter/targets/live-target';

const PAUSES = 20;
const MAIN_TIMEOUT_MS = 3000;
const RUN_MS = 10;
const GENERAL_REGISTERS = CPU_REGISTERS.slice(4);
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

function isAsleep({ target }: Session<LiveTarget>): boolean {
  const registers = target.threads()[0].registers();
  return (Number(known(readInteger(registers, 'sr'))) & Status.CPUOFF) !== 0;
}

async function trial(session: Session<LiveTarget>): Promise<string> {
  const { target } = session;
  const hasMain = target.modules.symbolNamed('main')?.kind === 'function';
  if (hasMain) {
    target.setBreakpoints(new Set(functionSites(target.modules, 'main').map(({ address }) => address)));
    const stop = await runFor(session, MAIN_TIMEOUT_MS);
    if (stop.reason !== 'breakpoint') return `FAIL main was not reached: ${stackOf(session, false).names.join(' < ')}`;
    target.setBreakpoints(new Set());
  }
  let place = '';
  const states: string[] = [];
  for (let pause = 0; pause < PAUSES; pause++) {
    const stop = await runFor(session, RUN_MS);
    const { names, problem } = stackOf(session, hasMain);
    const registers = target.threads()[0].registers();
    place = `0x${known(readInteger(registers, registers.description.pc)).toString(16)} ${names.join(' < ')}`;
    if (problem) return `FAIL broken stack: ${problem}: ${place}`;
    if (names[0] === '__TI_ISR_TRAP') return `FAIL in the trap handler: ${place}`;
    const general = GENERAL_REGISTERS.map((name) => known(readInteger(registers, registers.description.get(name))));
    const isInCallee = names.indexOf('main') > 0 && !isAsleep(session);
    states.push(isInCallee ? [...names, ...general].join() : `${pause}`);
    if (stop.reason !== 'halt') continue;
    return stop.description.includes('asleep') ? `ok asleep: ${place}` : `FAIL ${stop.description} ${place}`;
  }
  if (new Set(states.slice(PAUSES / 2)).size === 1) return `FAIL it waits in a function: ${place}`;
  return `ok running: ${place}`;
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
