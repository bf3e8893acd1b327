// What a name means as a value.
import { DW_TAG } from '../../dwarf/constants';
import type { Context } from '../context';
import { rulesIn } from '../languages';
import type { Value } from '../value';
import { global, isDefinedElsewhereThan, valueOf } from './globals';
import { blockEntries, local, localOfCaller, memberOrOuter } from './in-frame';

function localEnumerator(name: string, context: Context): Value | undefined {
  const die = blockEntries(context).find((entry) => entry.tag === DW_TAG.enumerator && entry.name === name);
  return die && valueOf(die, context);
}

/** Firmware at most declares a register of its device. What it defines under the same name is something else. */
function deviceRegister(name: string, context: Context): Value | undefined {
  if (!context.debuggee.device) return undefined;
  const { bareRegisters, bareRegisterValue } = require('../peripherals/names') as typeof import('../peripherals/names');
  const register = bareRegisters(context).find((candidate) => candidate.name === name);
  return register && !isDefinedElsewhereThan(register.address, name, context)
    ? bareRegisterValue(name, context)
    : undefined;
}

/** The order of C, C++ and Rust: locals, members of `this`, enclosing scopes, the whole program, then ELF symbols. */
function findAsInC(name: string, context: Context): Value | undefined {
  return (
    local(name, context) ??
    localEnumerator(name, context) ??
    memberOrOuter(name, context) ??
    localOfCaller(name, context) ??
    deviceRegister(name, context) ??
    global(name, context) ??
    (name === 'errno'
      ? (require('../locations/musl-errno') as typeof import('../locations/musl-errno')).muslErrno(context)
      : undefined)
  );
}

export function findValue(name: string, context: Context): Value | undefined {
  const rules = rulesIn(context);
  const asInC = (spelling: string) => findAsInC(spelling, context);
  const found = rules.findValue ? rules.findValue(name, context, asInC) : asInC(name);
  return found ?? deviceRegister(name, context);
}
