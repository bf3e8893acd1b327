import { UserError } from '../../base/errors';
import { closestWord } from '../../base/spelling';
import { hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { decodeUnsigned } from '../../binary/integers';
import type { Register } from '../../registers/register';
import { summarise } from '../../values/display/summary';
import { registerValue } from '../../values/registers';
import { AddressNotes } from '../address-notes';
import type { Command, Invocation } from '../command';
import { columns } from '../layout';
import { takeOptions, withFrame } from '../operands';

/** The bits, and then what they mean: flags, a symbol, a place on a stack, or a decimal number. */
function cellsOf(register: Register, notes: AddressNotes, { context }: Invocation): string[] {
  const { registers } = withFrame(context).frame;
  const value = registerValue(context.debuggee, registers, register);
  const { kind, size } = register.type;
  if (kind === 'lanes' || kind === 'union' || kind === 'float') return [summarise(value, {}, true)];
  const bytes = registers.read(register);
  if (bytes instanceof Unknown) return [String(bytes)];
  const bits = decodeUnsigned(bytes, 'little');
  if (kind === 'flags') return [hex(bits), summarise(value, {}).replace(/^\S+ /, '')];
  const note = size >= context.debuggee.memory.wordSize && bits !== 0n ? notes.of(bits) : '';
  const isAddress = kind === 'codeAddress' || kind === 'dataAddress';
  return [hex(bits), note || (isAddress ? '' : String(BigInt.asIntN(size * 8, bits)))];
}

function show(names: readonly string[], invocation: Invocation): void {
  const { description } = withFrame(invocation.context).frame.registers;
  const listed = description.registers.filter(({ group }) => group);
  const groupOf = (register: Register) => register.group?.toLowerCase().replaceAll(' ', '-') ?? '';
  const named = (word: string): Register[] => {
    const name = word.replace(/^\$/, '').toLowerCase();
    const register = description.find(name);
    if (register) return [register];
    const members = listed.filter((other) => name === 'all' || groupOf(other).startsWith(name));
    if (members.length > 0) return members;
    const meant = closestWord(
      name,
      listed.map((other) => other.name),
    );
    const hint = meant ? `Did you mean ${meant}?` : `The groups are ${[...new Set(listed.map(groupOf))].join(', ')}.`;
    throw new UserError(`This thread has no register ${word}. ${hint}`);
  };
  const chosen = names.length > 0 ? names.flatMap(named) : listed.filter(({ group }) => group === listed[0].group);
  const notes = new AddressNotes(invocation.session);
  const rows = chosen.map((register) => [register.name, ...cellsOf(register, notes, invocation)]);
  for (const line of columns(rows)) invocation.print(line);
}

export const infoRegisters: Command = {
  names: ['info registers', 'register read'],
  usage: '[REGISTER-OR-GROUP...]',
  summary: "Show the frame's general registers, or those named",
  completes: 'registers',
  run(invocation) {
    const { options, words } = takeOptions(invocation.operands, { all: 'a' });
    show('all' in options ? ['all'] : words, invocation);
  },
};

export const infoAllRegisters: Command = {
  names: ['info all-registers'],
  usage: '',
  summary: 'Show every register',
  run: (invocation) => show(['all'], invocation),
};
