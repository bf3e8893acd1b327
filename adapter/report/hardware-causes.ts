// Why firmware faulted, from the CPU's own status registers.
import type { HardwareFault, HardwareFaultKind } from '../arch/faults';
import { hex } from '../base/text';
import { faultSignal } from '../targets/linux/signals';
import type { Frame } from '../unwind/frame';
import type { CauseKind, Finding } from './crash-report';
import { type Crashed, type Evidence, type Fault, spOf, type Verdict, withPosition } from './evidence';

/** Each with the signal that Linux would have sent, which is what finders go by. */
const KINDS: Record<HardwareFaultKind, readonly [kind: CauseKind, signal?: string, code?: string]> = {
  bus: ['bus-error', 'SIGBUS', 'BUS_ADRERR'],
  protection: ['bad-access', 'SIGSEGV', 'SEGV_ACCERR'],
  fetch: ['bad-jump', 'SIGSEGV', 'SEGV_ACCERR'],
  illegal: ['illegal-instruction', 'SIGILL', 'ILL_ILLOPC'],
  division: ['division-by-zero', 'SIGFPE', 'FPE_INTDIV'],
  alignment: ['bus-error', 'SIGBUS', 'BUS_ADRALN'],
  'stack-limit': ['stack-overflow'],
  breakpoint: ['trap'],
  other: ['hardware-fault'],
};
/** How far from `sp` a push or a spill reaches. */
const PUSH_REACH = 256n;

/** The index of the frame that faulted, if the stack has it. */
function levelOf({ pc, isInHandler, hasLostFrame }: HardwareFault, frames: readonly Frame[]): number | undefined {
  if (pc !== undefined) {
    const level = frames.findIndex((frame) => frame.pc === pc);
    return level < 0 ? undefined : level;
  }
  const level = frames.findIndex(({ kind }) => kind === 'signal') + 1;
  if (isInHandler === false || (isInHandler === undefined && level === 0)) return 0;
  return level > 0 && level < frames.length && !hasLostFrame ? level : undefined;
}

/** The access that failed was the stack's own. */
function isOnStack({ address, hasLostFrame, kind }: HardwareFault, frame: Frame | undefined): boolean {
  if (address === undefined || kind === 'alignment') return false;
  const sp = frame && spOf(frame);
  return sp !== undefined && address >= sp - PUSH_REACH && address < sp + (hasLostFrame ? PUSH_REACH : 0n);
}

/** ` in load (sensor.c:7)`, for an instruction that no frame stands on. */
function placeAt({ modules }: Crashed, pc: bigint): string {
  const scope = modules.at(pc)?.functionsAt(pc).at(0);
  return scope?.name ? ` in ${withPosition(scope.name, scope.position)}` : ` at ${hex(pc)}`;
}

const lowered = (name: string) => name.replace(/^A/, 'a');

function findingOf({ name, address, evidence }: HardwareFault, frame: number | undefined): Finding {
  const text = address === undefined ? undefined : hex(address);
  const summary = `The CPU recorded ${lowered(name)}${text ? ` at ${text}` : ''}.`;
  return { kind: 'hardware-fault', summary, evidence, frame, address: text };
}

function detailOf({ kind, address, meaning }: HardwareFault, frame: Frame | undefined): string {
  const target = kind === 'fetch' && frame ? `the PC was ${hex(frame.pc)}` : undefined;
  return [address === undefined ? target : `the address was ${hex(address)}`, meaning].filter(Boolean).join(', and ');
}

/** Nothing unless the thread is handling a fault. It needs no signal, so it serves a live target's stop too. */
export function hardwareCause({ dump, frames }: Evidence): { verdict: Verdict; fault?: Fault } | undefined {
  const { architecture, faultingThread, memory } = dump;
  const exceptionFrame = frames.findIndex(({ kind }) => kind === 'signal');
  const found = architecture.faults?.().hardwareFault?.(faultingThread.registers(), memory, exceptionFrame >= 0);
  if (!found) return undefined;
  const { name, meaning, address, pc, isImprecise } = found;
  const level = levelOf(found, frames);
  const frame = level === undefined ? undefined : frames.at(level);
  const findings = [findingOf(found, level)];
  const from = level ?? frames.length;

  // A frame that was not written still shows where it was to go.
  const lostFrame = found.hasLostFrame ? (frames.at(exceptionFrame + 1) ?? frames.at(0)) : undefined;
  if (found.kind === 'stack-limit' || isOnStack(found, frame ?? lostFrame)) {
    const detail =
      address === undefined ? meaning : `${lowered(name)} was taken at ${hex(address)}, beside the stack pointer`;
    return { verdict: { kind: 'stack-overflow', what: 'The stack overflowed', detail, from, findings } };
  }

  const [kind, signal, code] = KINDS[found.kind];
  const where = frame || pc === undefined ? '' : placeAt(dump, pc);
  const verdict = {
    kind,
    what: `${name} was taken${where}`,
    detail: detailOf(found, frame),
    // After a jump to nowhere, it is the caller that is to blame.
    from: found.kind === 'fetch' && frames.at(from + 1)?.method === 'return address' ? from + 1 : from,
    findings,
  };
  if (level === undefined || !signal || isImprecise) return { verdict };
  return { verdict, fault: { level, signal: faultSignal(signal, code, found.kind === 'fetch' ? frame?.pc : address) } };
}
