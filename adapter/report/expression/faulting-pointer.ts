// What the faulting instruction did and with which value, worked out once for all the finders that ask.
import { unlessDamaged } from '../../base/errors';
import { Disassembler } from '../../disassembly/disassembler';
import type { Stack } from '../../unwind/stack';
import type { Inquiry } from '../finders';
import { type Culprit, culpritOfAccess, culpritOfDivision, culpritOfJump, culpritOfRefusedJump } from './culprit';
import { type FaultingAccess, faultingAccess, isAboutMemory, type RefusedJump, refusedJump } from './faulting-access';
import type { FollowedPointer } from './naming';

export interface FaultingPointer {
  readonly use: 'access' | 'jump' | 'division';
  readonly access?: FaultingAccess;
  readonly jump?: RefusedJump;
  readonly culprit?: Culprit;
  readonly expression?: string;
  readonly value?: bigint;
  readonly address?: bigint;
  /** The pointers that were followed to the value since the last call, nearest first. */
  readonly through: readonly FollowedPointer[];
}

function useOf({ verdict }: Inquiry): FaultingPointer['use'] {
  if (verdict.kind === 'division-by-zero') return 'division';
  return verdict.kind === 'null-call' || verdict.kind === 'bad-jump' ? 'jump' : 'access';
}

async function findPointer(inquiry: Inquiry): Promise<FaultingPointer | undefined> {
  const { dump, frames, fault } = inquiry;
  const flow = dump.architecture.instructions.dataFlow?.();
  const level = fault?.level ?? 0;
  const use = useOf(inquiry);
  const isMemoryFault = fault && isAboutMemory(fault.signal) && inquiry.verdict.kind !== 'stack-overflow';
  if (!flow || level >= frames.length || (use === 'access' && !isMemoryFault)) return undefined;
  const disassembler = await Disassembler.load(dump);
  const tools = { evidence: inquiry, disassembler, flow };
  const access =
    use === 'access' && fault ? faultingAccess(dump, frames[level], disassembler, fault.signal) : undefined;
  const isProtectionFault = use === 'access' && !access && fault?.signal.code?.name === 'SI_KERNEL';
  const jump = isProtectionFault ? refusedJump(dump, frames[level], disassembler) : undefined;
  const search = () => {
    if (jump) return culpritOfRefusedJump(tools, level, jump.target);
    if (use === 'jump') return culpritOfJump(tools, level);
    if (use === 'division') return culpritOfDivision(tools, level);
    return access && culpritOfAccess(tools, level, access);
  };
  // Damaged debug information is warned of where the frame's variables are shown.
  const culprit = unlessDamaged(search, () => undefined);
  const { text: expression, through = [] } = culprit?.named ?? {};
  const address = access?.address ?? jump?.target;
  return { use: jump ? 'jump' : use, access, jump, culprit, expression, value: culprit?.value, address, through };
}

const pointers = new WeakMap<Stack, Promise<FaultingPointer | undefined>>();

export function faultingPointer(inquiry: Inquiry): Promise<FaultingPointer | undefined> {
  const pointer = pointers.get(inquiry.stack) ?? findPointer(inquiry);
  pointers.set(inquiry.stack, pointer);
  return pointer;
}
