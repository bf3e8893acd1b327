// What a register or a field says of being read and written.
import type { Access, ReadAction, WriteEffect } from '../device';
import { quoted, type SvdNode } from './node';

/** In lower case. The last two are not in the schema, but vendors use them. */
const ACCESSES = new Map<string, Access>([
  ['read-write', 'read-write'],
  ['read-writeonce', 'read-write'],
  ['read-only', 'read-only'],
  ['write-only', 'write-only'],
  ['writeonce', 'write-only'],
  ['read', 'read-only'],
  ['write', 'write-only'],
]);

const READ_ACTIONS: readonly ReadAction[] = ['clear', 'set', 'modify', 'modifyExternal'];

const WRITE_EFFECTS: readonly WriteEffect[] = [
  'oneToClear',
  'oneToSet',
  'oneToToggle',
  'zeroToClear',
  'zeroToSet',
  'zeroToToggle',
  'clear',
  'set',
  'modify',
];

export function accessOf(node: SvdNode): Access | undefined {
  const text = node.text('access');
  const access = text === undefined ? undefined : ACCESSES.get(text.toLowerCase());
  if (text && !access) throw node.error(`<access> is ${quoted(text)}, which has no meaning`, 'access');
  return access;
}

/** An action that we do not know is still a reason not to read. */
export function readActionOf(node: SvdNode): ReadAction | undefined {
  const text = node.text('readAction');
  return text === undefined ? undefined : (READ_ACTIONS.find((action) => action === text) ?? 'modify');
}

export function writeEffectOf(node: SvdNode): WriteEffect | undefined {
  const text = node.text('modifiedWriteValues');
  const effect = WRITE_EFFECTS.find((known) => known.toLowerCase() === text?.toLowerCase());
  if (text && !effect)
    throw node.error(`<modifiedWriteValues> is ${quoted(text)}, which has no meaning`, 'modifiedWriteValues');
  return effect;
}
