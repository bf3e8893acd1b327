// `jThreadsInfo`, in LLDB's "GDB Remote Protocol Extensions".
import { printable } from '../../base/text';
import { unescapeBinary } from './packets';

export interface ThreadInfo {
  readonly id: number;
  readonly name?: string;
  /** By Linux's number, if the thread has stopped for one. */
  readonly signal?: number;
}

function parsed(reply: string): unknown {
  try {
    return JSON.parse(unescapeBinary(reply).toString());
  } catch {
    return undefined;
  }
}

/** Empty for a reply that makes no sense. */
export function parseThreadsInfo(reply: string): ThreadInfo[] {
  const list = parsed(reply);
  if (!Array.isArray(list)) return [];
  return list.flatMap((entry: Partial<Record<string, unknown>> | null) => {
    const { tid, name, reason, signal } = entry ?? {};
    if (typeof tid !== 'number') return [];
    return {
      id: tid,
      name: typeof name === 'string' ? printable(name) : undefined,
      signal: reason === 'signal' && typeof signal === 'number' ? signal : undefined,
    };
  });
}
