// Where firmware is stopped for a fault, and what the user is told there.
import type { FaultSite } from '../../arch/board';
import { hex } from '../../base/text';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { ExceptionEvent } from '../live-target';
import type { Target } from '../target';

const MAX_SITES = 64;

function sitesOf({ architecture, modules, memory }: Target, registers: RegisterValues): FaultSite[] {
  const { program } = modules;
  const file = program?.file;
  const rules = architecture.stub?.board?.(architecture.frames);
  return (file && program.unlessDamaged(() => rules?.faultSites?.({ file, registers, memory }))) ?? [];
}

export function faultAddresses(target: Target, isScarce: boolean): bigint[] {
  const sites = target.threads().flatMap((thread) => sitesOf(target, thread.registers()));
  if (!isScarce) return [...new Set(sites.map(({ address }) => address))].slice(0, MAX_SITES);
  const own = sites.find(({ address }) => target.modules.at(address));
  return own ? [own.address] : [];
}

export function describeFault(target: Target, registers: RegisterValues): ExceptionEvent | 'moved' | undefined {
  const { architecture, memory } = target;
  const pc = readInteger(registers, 'pc');
  const here = sitesOf(target, registers).filter(({ address }) => address === pc);
  if (here.every(({ installsHandler }) => installsHandler)) return 'moved';
  const fault = architecture.faults?.().hardwareFault?.(registers, memory, true);
  if (fault && fault.isInHandler !== false) {
    const { name, address, meaning } = fault;
    const place = address === undefined ? '' : ` at ${hex(address)}`;
    return { name: 'Fault', description: `${name}${place}${meaning ? `: ${meaning}` : ''}`, isFault: true };
  }
  const isFinal = here.some((site) => site.isFinal);
  const trap = isFinal ? architecture.stub?.board?.(architecture.frames).trapName?.(registers) : undefined;
  return trap ? { name: 'Unhandled trap', description: `${trap} has no handler that returns` } : undefined;
}
