// "Stop Reply Packets" in GDB's manual.
import { fromHex } from './packets';

export interface ThreadName {
  /** As the stub writes it, to be sent back. */
  readonly wire: string;
  readonly id: number;
  readonly processId?: number;
}

export interface Stopped {
  readonly kind: 'stopped';
  readonly signal: number;
  readonly thread?: ThreadName;
  /** The address that set off a watchpoint. */
  readonly watched?: bigint;
  readonly historyLimit?: 'historyStart' | 'historyEnd';
  /** The new process, when the thread has forked. */
  readonly child?: ThreadName;
  /** The child of a `vfork` has begun to use the process's memory, or has ceased to. */
  readonly vfork?: 'begun' | 'done';
  /** The stub says that the thread met a breakpoint. */
  readonly isBreakpoint: boolean;
}

/** `idle`: the threads that were resumed have ended, and the rest of the process is stopped. */
export type StopReply =
  | Stopped
  | { readonly kind: 'idle' }
  | { readonly kind: 'exited'; readonly status: number }
  | { readonly kind: 'killed'; readonly signal: number };

export function parseThreadName(wire: string): ThreadName | undefined {
  const match = /^(?:p([0-9a-f]{1,16})\.)?([0-9a-f]{1,16})$/i.exec(wire);
  if (!match) return undefined;
  // Zero means any thread, yet some stubs call their only one that.
  return { wire, id: parseInt(match[2], 16) || 1, processId: match[1] ? parseInt(match[1], 16) : undefined };
}

const historyLimitOf = (replayLog: string) => (replayLog === 'begin' ? 'historyStart' : 'historyEnd');

type Fields = ReadonlyMap<string, string | undefined>;

function watchedAddress(fields: Fields): bigint | undefined {
  const digits = fields.get('watch') ?? fields.get('rwatch') ?? fields.get('awatch') ?? '';
  if (/^[0-9a-f]{1,16}$/i.test(digits)) return BigInt(`0x${digits}`);
  if (fields.get('reason') !== 'watchpoint') return undefined;
  // lldb-server begins its description with the address, in decimal.
  const decimal = /^\d{1,20}/.exec(fromHex(fields.get('description') ?? '')?.toString() ?? '');
  return decimal ? BigInt(decimal[0]) : undefined;
}

function vforkOf(fields: Fields): Stopped['vfork'] {
  if (fields.has('vfork')) return 'begun';
  return fields.has('vforkdone') || fields.get('reason') === 'vforkdone' ? 'done' : undefined;
}

/** Nothing for text that is no stop reply. */
export function parseStopReply(text: string): StopReply | undefined {
  if (text === 'N') return { kind: 'idle' };
  const match = /^([ST])([0-9a-fA-F]{2})(.*)$|^([WX])([0-9a-fA-F]{1,8})(?:;.*)?$/s.exec(text);
  if (!match) return undefined;
  if (match[4] === 'W') return { kind: 'exited', status: parseInt(match[5], 16) };
  if (match[4] === 'X') return { kind: 'killed', signal: parseInt(match[5], 16) };
  const fields = new Map(match[3].split(';').map((field) => field.split(':', 2) as [string, string | undefined]));
  const limit = fields.get('replaylog');
  return {
    kind: 'stopped',
    signal: parseInt(match[2], 16),
    thread: parseThreadName(fields.get('thread') ?? ''),
    watched: watchedAddress(fields),
    historyLimit: limit === undefined ? undefined : historyLimitOf(limit),
    child: parseThreadName(fields.get('fork') ?? fields.get('vfork') ?? ''),
    vfork: vforkOf(fields),
    isBreakpoint: fields.has('swbreak') || fields.has('hwbreak') || fields.get('reason') === 'breakpoint',
  };
}
