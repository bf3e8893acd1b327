import { UserError } from '../../../base/errors';
import { printable } from '../../../base/text';
import { Unknown } from '../../../base/unknown';
import { readCString } from '../../../binary/memory';
import { findType } from '../../../values/names/types';
import { layoutOf } from '../../../values/types/completion';
import type { Target } from '../../target';

const LONGEST_NAME = 64;

/** Its place depends on how FreeRTOS was configured, so it comes from debug information. */
function nameMember(target: Target) {
  try {
    const block = findType('tskTaskControlBlock', { debuggee: target }, 'struct');
    return block && layoutOf(block, 'everywhere').members.find(({ name }) => name === 'pcTaskName');
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** Gives the name in the control block at an address. */
export function taskNames(target: Target): (block: bigint) => string | undefined {
  const member = nameMember(target);
  return (block) => {
    if (typeof member?.offset !== 'number') return undefined;
    const name = readCString(target.memory, block + BigInt(member.offset), Math.min(member.type.size, LONGEST_NAME));
    return name instanceof Unknown || name === '' ? undefined : printable(name);
  };
}
