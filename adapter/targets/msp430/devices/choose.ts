// Which part to simulate.
import type { Isa } from '../../../arch/msp430/isa';
import { UserError } from '../../../base/errors';
import { hex } from '../../../base/text';
import type { ElfFile } from '../../../elf/elf-file';
import { type Device, deviceOf, devices } from '../devices';
import { type Evidence, evidenceIn, namedVector } from './evidence';
import { familyOf, partFromSymbols, withSymbols } from './from-symbols';
import type { Part } from './parts';

export interface Choice {
  readonly device: Device;
  /** Which part was chosen and why, when the launch configuration names none. */
  readonly note?: string;
  readonly warning?: string;
}

/** With these, the symbols list all the part's registers, and not only those that the firmware uses. */
function listsEveryRegister({ registers }: Evidence): boolean {
  return ['WDTCTL', 'P1IN', 'P1IES', 'P2IES', 'P2IFG'].every((name) => registers.has(name)) && registers.size >= 40;
}

/** The registers whose presence sets one part apart from another of its family. */
const TELLING =
  /^(P\d+(IN|OUT|DIR|SEL[01]?)|T[AB]\d?(CTL|CCR\d)|UC[AB]\d(CTLW[01]|[RT]XBUF)|U\d[RT]XBUF|ADC\d*CTL0|U?CSCTL\d|BCSCTL\d|FR?CTL[01])$/;

/** TI's scripts name ports that a part lacks: the other half of a word, or one word more. */
function isSparePort(register: string, { peripherals, peripheralsEnd }: Device): boolean {
  const number = Number(/^P(\d+)/.exec(register)?.[1]);
  const ports = peripherals.filter(({ name }) => /^P\d/.test(name)).length;
  return peripheralsEnd > 0x200 && number > ports && number <= ports + 2;
}

/** Each way in which the firmware disagrees with a part, as a phrase. Those about addresses come first. */
function contradictions(device: Device, evidence: Evidence): string[] {
  const [misplaced, missing]: string[][] = [[], []];
  const compare = (what: string, theirs: number | undefined, ours: number | undefined) => {
    if (theirs === undefined || ours === undefined || theirs === ours) return;
    misplaced.push(`it has ${what} at ${hex(theirs)}, and the ${device.name} at ${hex(ours)}`);
  };
  const registers = device.registers();
  compare('WDTCTL', evidence.registers.get('WDTCTL') ?? evidence.watchdog, registers.get('WDTCTL')?.address);
  for (const [name, address] of evidence.registers) {
    if (!TELLING.test(name)) continue;
    compare(name, address, registers.get(name)?.address);
    if (!registers.has(name) && !isSparePort(name, device))
      missing.push(`it has ${name}, and the ${device.name} does not`);
  }
  compare('the vector of WDT', namedVector(evidence, 'WDT'), device.watchdogVector);
  for (const { name, vector } of device.peripherals)
    compare(`the vector of ${name}`, namedVector(evidence, name), vector);
  return [...misplaced, ...missing];
}

/** How many of the part's peripherals the firmware's symbols leave out. */
function unmentioned(device: Device, { registers }: Evidence): number {
  const addresses = new Set(registers.values());
  return device.peripherals.filter(({ base }) => !addresses.has(base)).length;
}

function memoryLikeness({ flash, ramEnd }: Part, { codeStart, stackTop }: Evidence): number {
  return Number(flash.at(-1)?.[0] === codeStart) + Number(stackTop !== undefined && ramEnd === stackTop);
}

function completed(part: Part, evidence: Evidence): Device {
  return deviceOf(part, (blocks, end) => withSymbols(blocks, evidence, end));
}

/** The known parts that can run the firmware, the most likely first. */
function ranked(isa: Isa, evidence: Evidence): Device[] {
  const isComplete = listsEveryRegister(evidence);
  const faults = (device: Device) =>
    contradictions(device, evidence).length + (isComplete ? unmentioned(device, evidence) : 0);
  return devices
    .filter((device) => isa === 'msp430' || device.isa === isa)
    .map((device) => ({ device, faults: faults(device), likeness: memoryLikeness(device, evidence) }))
    .sort((a, b) => a.faults - b.faults || b.likeness - a.likeness)
    .map(({ device }) => device);
}

function fromSymbols(evidence: Evidence, name: string, isa: Isa): Choice | undefined {
  const family = familyOf(evidence);
  if (!family || !listsEveryRegister(evidence)) return undefined;
  const candidates = ranked('msp430', evidence);
  const relative = candidates.find((one) => one.family === family) ?? candidates[0];
  const device = completed(partFromSymbols(evidence, name, isa, family, relative), evidence);
  const note = `Simulating a part of the ${family.toUpperCase().replaceAll('X', 'x')} family, with a map built from the firmware's symbols.`;
  if (evidence.vectors.size > 0) return { device, note };
  return {
    device,
    note,
    warning: `The firmware does not name its interrupt vectors, so they are guessed to be the ${relative.name}'s.`,
  };
}

function told(isa: Isa, evidence: Evidence): Choice {
  const [best] = ranked(isa, evidence);
  const usual = devices.find((device) => device.isa === isa) ?? best;
  if (evidence.registers.size === 0 && contradictions(usual, evidence).length === 0) {
    return {
      device: usual,
      note: `Simulating the ${usual.name}, since the firmware does not tell its part. "device" names another.`,
    };
  }
  const contradiction = contradictions(best, evidence).at(0);
  const isExact = !contradiction && unmentioned(best, evidence) === 0;
  const built = isExact ? undefined : fromSymbols(evidence, 'msp430', isa);
  if (built) return built;
  const device = completed(best, evidence);
  if (contradiction)
    return { device, warning: `No known part fits the firmware. The nearest is simulated, but ${contradiction}.` };
  const source = evidence.registers.size > 0 ? 'symbols' : 'code';
  return { device, note: `Simulating the ${best.name}, which fits the firmware's ${source}.` };
}

/** The part that the launch configuration names, or else the one that the firmware was built for. */
export function identify(file: ElfFile, isa: Isa, name: string | undefined): Choice {
  const evidence = evidenceIn(file);
  if (name === undefined) return told(isa, evidence);
  const part = devices.find((one) => one.name === name.toLowerCase());
  if (!part) {
    const built = fromSymbols(evidence, name.toLowerCase(), isa);
    if (built) return built;
    throw new UserError(
      `The simulator has no device "${name}". It has ${devices.map((one) => one.name).join(', ')}, and ${file.name} has too few symbols to build another from.`,
    );
  }
  if (isa === 'msp430x' && part.isa !== isa) {
    throw new UserError(`${file.name} is built for the MSP430X, which the ${part.name} does not have.`);
  }
  const contradiction = contradictions(part, evidence).at(0);
  if (!contradiction) return { device: completed(part, evidence) };
  return {
    device: part,
    warning: `${file.name} is not built for the ${part.name} that "device" names: ${contradiction}.`,
  };
}
