import { UserError } from '../../../base/errors';
import { printable } from '../../../base/text';
import { Unknown } from '../../../base/unknown';
import { readCString } from '../../../binary/memory';
import { typeOf } from '../../../values/locations/variables';
import { layoutOf } from '../../../values/types/completion';
import type { Target } from '../../target';

const LONGEST_NAME = 64;

/** Its place depends on how FreeRTOS was configured, so it comes from debug information. */
function nameMember(target: Target) {
  try {
    const current = ['pxCurrentTCBs', 'pxCurrentTCB'].flatMap((name) => [
      ...target.modules.names.find('variable', name),
    ]);
    if (current.length === 0) return undefined;
    const type = typeOf(current[0], { debuggee: target });
    const pointer = type.kind === 'array' ? type.element : type;
    if (pointer.kind !== 'pointer') return undefined;
    return layoutOf(pointer.target, 'everywhere').members.find(({ name }) => name === 'pcTaskName');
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
