import { counted, hex } from '../../base/text';
import { type LockName, withKindOf } from './lock-names';
import type { Wait, WaitKind } from './wait';

const NOUNS: Readonly<Record<Exclude<WaitKind, 'join' | 'system-call'>, string>> = {
  mutex: 'mutex',
  'read-lock': 'read-write lock',
  'write-lock': 'read-write lock',
  stream: 'stream lock',
  condition: 'condition variable',
  semaphore: 'semaphore',
  barrier: 'barrier',
  once: 'initialisation',
  futex: 'futex',
};
const VERBS: Partial<Record<WaitKind, string>> = { 'read-lock': 'to read-lock', 'write-lock': 'to write-lock' };

/** `` `accounts` ``, `` `to->lock` (in transfer) ``, or an address. */
export function lockLabel({ address, isInside, thread }: Wait, name: LockName | undefined): string {
  if (!name) return address === undefined ? '' : `${isInside ? 'whose futex is ' : ''}at ${hex(address)}`;
  const { text, scope } = name;
  if (!scope) return `\`${text}\``;
  return `\`${text}\` (in ${scope.function}${scope.thread === thread ? '' : ` of thread ${scope.thread}`})`;
}

function holderText({ thread, owner, readers }: Wait, exists: (threadId: number) => boolean): string {
  if (readers !== undefined) return `, which is held for reading (${counted(readers, 'reader')})`;
  if (owner === undefined) return '';
  if (owner === thread) return ', which it holds itself';
  return exists(owner) ? `, which thread ${owner} holds` : `, whose owner ${owner} is not a thread of this process now`;
}

/** What follows "waits". */
export function waitText(wait: Wait, name: LockName | undefined, exists: (threadId: number) => boolean): string {
  const { kind, owner, call, descriptor } = withKindOf(wait, name);
  const limit = wait.isTimed ? ', with a time limit' : '';
  if (kind === 'system-call')
    return `in ${call ? `\`${call}\`` : 'a system call'}${descriptor === undefined ? '' : ` on descriptor ${descriptor}`}`;
  if (kind === 'join') return `for ${owner === undefined ? 'a thread' : `thread ${owner}`} to end${limit}`;
  if (wait.isRefused && wait.address === undefined)
    return 'for ever for a priority-inheriting mutex: the wait would close a cycle, or its owner has ended';
  const object = `${VERBS[kind] ?? 'for'} the ${NOUNS[kind]} ${lockLabel(wait, name)}`;
  return `${call ? `in \`${call}\` ` : ''}${object}${holderText(wait, exists)}${limit}`;
}
