// Follows the branches of code, and notes what each path does to the stack.
import type { FrameView } from '../frames';

const MAX_INSTRUCTIONS_FOLLOWED = 20_000;
const LONGEST_PROBE_LOOP = 32n;

export type StackChange =
  /** `to = from + bytes`. With no `from`, `to` gets a value that cannot be followed. */
  | { readonly kind: 'set'; readonly to: string; readonly from?: string; readonly bytes: number }
  | { readonly kind: 'store' | 'load'; readonly register: string; readonly base: string; readonly offset: number };

/** One instruction. Only what it does to `sp`, to frame pointers and to saved registers matters. */
export interface StackStep {
  readonly size: number;
  readonly changes?: readonly StackChange[];
  /** `stop`: it does not go on to the next instruction. A return loads `pc`, or else goes by the link register. */
  readonly flow?: 'call' | 'return' | 'stop';
  /** Where it may branch to. */
  readonly target?: bigint;
}

export interface CodeReader {
  /** Nothing where the code cannot be read or understood. */
  stepAt(address: bigint, frame: FrameView): StackStep | undefined;
  readonly preserved: readonly string[];
  readonly framePointers: readonly string[];
  /** Absent where a call pushes the return address. */
  readonly linkRegister?: string;
}

export const setTo = (to: string, from: string | undefined, bytes = 0): StackChange => ({
  kind: 'set',
  to,
  from,
  bytes,
});

/** Stores registers below `sp` and moves it down, or loads them and moves it up. They are in the order of their addresses. */
export function pushOrPop(kind: 'store' | 'load', registers: readonly string[], size: number): StackChange[] {
  const transfers = registers.map((register, index) => ({ kind, register, base: 'sp', offset: index * size }));
  const bytes = registers.length * size;
  return kind === 'store' ? [setTo('sp', 'sp', -bytes), ...transfers] : [...transfers, setTo('sp', 'sp', bytes)];
}

/** After this, how far `sp` has moved is not known. */
export const LOSING_SP: StackStep = { size: 0, changes: [{ kind: 'set', to: 'sp', bytes: 0 }] };

/** What a register held where the path began, plus an offset. */
export interface Pointer {
  readonly base: string;
  readonly offset: number;
}

export interface State {
  readonly pointers: ReadonlyMap<string, Pointer>;
  /** The first place where each register was stored. */
  readonly stored: ReadonlyMap<string, Pointer>;
  /** For each register that the path has changed, where it was loaded from, if it was. */
  readonly loaded: ReadonlyMap<string, Pointer | undefined>;
  readonly passesCall: boolean;
}

export function startingState(pointers: readonly string[]): State {
  return {
    pointers: new Map(pointers.map((base) => [base, { base, offset: 0 }])),
    stored: new Map(),
    loaded: new Map(),
    passesCall: false,
  };
}

export function after(state: State, { changes = [], flow }: StackStep, reader: CodeReader): State {
  const isLasting = (name: string) => name === 'sp' || reader.framePointers.includes(name);
  if (changes.length === 0 && flow !== 'call' && [...state.pointers.keys()].every(isLasting)) return state;
  // Writes to other registers are not decoded, so one of those is trusted for the next instruction only.
  const pointers = new Map([...state.pointers].filter(([name]) => isLasting(name)));
  const [stored, loaded] = [new Map(state.stored), new Map(state.loaded)];
  const plus = (name: string | undefined, bytes: number) => {
    const pointer = name === undefined ? undefined : (isLasting(name) ? pointers : state.pointers).get(name);
    return pointer && { base: pointer.base, offset: pointer.offset + bytes };
  };
  for (const change of changes) {
    const place = change.kind === 'set' ? plus(change.from, change.bytes) : plus(change.base, change.offset);
    if (change.kind === 'set') {
      loaded.set(change.to, undefined);
      if (place) pointers.set(change.to, place);
      else pointers.delete(change.to);
    } else if (change.kind === 'load') {
      loaded.set(change.register, place);
      pointers.delete(change.register);
    } else if (place && !stored.has(change.register)) stored.set(change.register, place);
  }
  if (flow === 'call' && reader.linkRegister) loaded.set(reader.linkRegister, undefined);
  return { pointers, stored, loaded, passesCall: state.passesCall || flow === 'call' };
}

/** Whether a loop of straight code moves `sp`, as the one does that touches each page of a large frame. */
function closesProbeLoop(reader: CodeReader, frame: FrameView, branch: bigint, { target }: StackStep): boolean {
  if (target === undefined || target < 0n || branch - target > LONGEST_PROBE_LOOP) return false;
  let moved = 0;
  for (let address = target; address < branch;) {
    const step = reader.stepAt(address, frame);
    if (!step || step.flow || step.target !== undefined) return false;
    for (const change of step.changes ?? []) if (change.kind === 'set' && change.to === 'sp') moved += change.bytes;
    address += BigInt(step.size);
  }
  return moved !== 0;
}

export function isInProbeLoop(reader: CodeReader, frame: FrameView): boolean {
  for (let address = frame.pc; address <= frame.pc + LONGEST_PROBE_LOOP;) {
    const step = reader.stepAt(address, frame);
    if (step?.target !== undefined) return step.target <= frame.pc && closesProbeLoop(reader, frame, address, step);
    if (!step || step.flow) break;
    address += BigInt(step.size);
  }
  return false;
}

/** The instructions that can be reached from `start`, each with the state before it. */
export function* reachable(reader: CodeReader, frame: FrameView, start: bigint, first: State, end?: bigint) {
  const seen = new Set<bigint>();
  // A call may never return, so what follows it is looked at last.
  const [pending, afterCalls] = [[{ address: start, state: first }], [] as { address: bigint; state: State }[]];
  for (
    let next = pending.pop();
    next && seen.size < MAX_INSTRUCTIONS_FOLLOWED;
    next = pending.pop() ?? afterCalls.shift()
  ) {
    const { address } = next;
    const isWithin = end === undefined || (address >= start && address < end);
    const step = isWithin && address >= 0n && !seen.has(address) ? reader.stepAt(address, frame) : undefined;
    if (!step) continue;
    seen.add(address);
    const state = after(next.state, closesProbeLoop(reader, frame, address, step) ? LOSING_SP : step, reader);
    yield { address, step, before: next.state, state };
    if (step.target !== undefined) pending.push({ address: step.target, state });
    const onward = { address: address + BigInt(step.size), state };
    if (step.flow === undefined || step.flow === 'call') (step.flow ? afterCalls : pending).push(onward);
  }
}
