// Says which address, which lane and which expression faulted.
import { hex, printable } from '../../base/text';
import { isOwnFrame } from '../../threads/own-frames';
import type { Discovery, Inquiry } from '../finders';
import { labelOf, regionAt } from '../evidence';
import { segmentationCause } from '../memory-causes';
import type { FaultingAccess, RefusedJump } from './faulting-access';
import type { Culprit } from './culprit';
import { type FaultingPointer, faultingPointer } from './faulting-pointer';

const code = (text: string) => `\`${printable(text)}\``;
const shown = (value: bigint) => (value === 0n ? 'null' : hex(value));
const verbOf = ({ isWrite }: FaultingAccess) => (isWrite ? 'writes' : 'reads');

/** For a core that has no fault address, as QEMU's and those of a protection fault. */
function computedAddress(inquiry: Inquiry, access: FaultingAccess): Discovery[] {
  const { fault, verdict, findings } = inquiry;
  if (!fault || (fault.signal.address !== undefined && fault.signal.code?.name !== 'SI_KERNEL')) return [];
  const { address, instruction, alignment } = access;
  const region = regionAt(inquiry, address);
  const signal = { ...fault.signal, address, code: { number: 0, name: region ? 'SEGV_ACCERR' : 'SEGV_MAPERR' } };
  const misaligned = {
    what: 'A vector access was misaligned',
    detail: `${hex(address)} is not a multiple of ${alignment}`,
  };
  const cause = alignment ? misaligned : segmentationCause(inquiry, signal);
  const isHardware = findings.some(({ kind }) => kind === 'hardware-fault');
  const isRevised = !isHardware && fault.signal.name === 'SIGSEGV' && ['signal', 'bad-access'].includes(verdict.kind);
  return [
    {
      kind: 'computed-address',
      summary: `The faulting address, ${hex(address)}, is computed from the registers.`,
      evidence: [
        `The signal gives no address, and ${code(instruction.text)} at ${hex(instruction.address)} ${verbOf(access)} there.`,
      ],
      address: hex(address),
      revision: isRevised && cause ? { detail: undefined, ...cause } : undefined,
    },
  ];
}

function computedTarget({ instruction, target, isCall }: RefusedJump): Discovery {
  const address = hex(target);
  return {
    kind: 'computed-address',
    summary: `The faulting address, ${address}, is computed from the registers.`,
    evidence: [
      `The signal gives no address, and ${code(instruction.text)} at ${hex(instruction.address)} jumps there.`,
    ],
    address,
    revision: {
      what: isCall ? 'A bad function pointer was called' : 'The program jumped through a bad pointer',
      detail: `it points to ${address}, which is not mapped`,
    },
  };
}

function faultingLane(access: FaultingAccess, frame: number): Discovery[] {
  if (!access.lane) return [];
  const { index, lanes, register, predicate, laneSize, indexes } = access.lane;
  if (index === 0 && !predicate) return [];
  const active = lanes.filter(({ isActive }) => isActive).length;
  const permission = predicate ? `${code(predicate)} allowed it` : 'no predicate held it back';
  return [
    {
      kind: 'lane',
      summary: `Lane ${index} of ${code(register)} faulted, and ${permission}.`,
      evidence: [
        `In ${code(access.instruction.text)}, lane ${index} of ${lanes.length} ${verbOf(access)} ${hex(lanes[index].address)}.`,
        ...(indexes ? [`That address comes from lane ${index} of ${code(indexes.register)}.`] : []),
        ...(predicate
          ? [`At the fault, ${code(predicate)} is on for ${active} of the ${lanes.length} lanes, and for this one.`]
          : []),
      ],
      frame,
      address: hex(lanes[index].address),
      lane: { index, bytes: laneSize, register, predicate, isActive: true },
    },
  ];
}

/** A pointer that is sound and an index that is not: "`i` is 7000". */
function indexClause({ accessed, indexes = [] }: Culprit): string | undefined {
  const values = indexes.flatMap(({ text, value }) => (text && value !== undefined ? `${code(text)} is ${value}` : []));
  if (!accessed || indexes.length === 0) return undefined;
  return `the access was to ${code(accessed)}${values.length > 0 ? `, where ${values.join(' and ')}` : ''}`;
}

function clauseOf(inquiry: Inquiry, { use }: FaultingPointer, culprit: Culprit): string {
  const { named, value } = culprit;
  const isReference = named.type.kind === 'pointer' && named.type.reference;
  const subject = code(isReference ? `&${named.text}` : named.text);
  const verb = named.source === 'call' && !isReference ? 'returned' : 'is';
  if (use === 'division') return `${subject} ${verb} 0`;
  if (value === undefined) return indexClause(culprit) ?? subject;
  if (use === 'jump' || !regionAt(inquiry, value)) return `${subject} ${verb} ${shown(value)}`;
  return indexClause(culprit) ?? `the access was through ${subject}, which ${verb} ${shown(value)}`;
}

function evidenceFor({ frames }: Inquiry, { use, access }: FaultingPointer, culprit: Culprit): string[] {
  const { named, value, instruction, accessed, copies, origin, isArgument } = culprit;
  const actions = { jump: 'jumps to it', division: 'divides by it' };
  const target = accessed ? code(accessed) : 'through it';
  const action = use === 'access' ? `${access && verbOf(access)} ${target}` : actions[use];
  const lines = [`${code(instruction.text)} at ${hex(instruction.address)} ${action}.`];
  if (isArgument) lines.push(`It was passed to the function that faulted.`);
  if (value !== undefined && named.source !== 'call') {
    const place = named.address === undefined ? '' : ` at ${hex(named.address)}`;
    const number = use === 'division' ? '0' : hex(value);
    lines.push(
      named.isChecked
        ? `${code(named.text)}${place} holds ${number}.`
        : `The instructions before it take that value from ${code(named.text)}, which can no longer be read.`,
    );
  }
  lines.push(...named.through.map((pointer) => `${code(pointer.expression)} is ${hex(pointer.value)}.`));
  if (copies.length > 0) lines.push(`The same value is in ${copies.map(code).join(' and ')}.`);
  if (origin?.isArgument)
    lines.push(`${code(labelOf(frames[origin.level]))} passed ${code(origin.named.text)} for it.`);
  else if (origin) lines.push(`It came from ${code(origin.named.text)}.`);
  return lines;
}

/** The clause, with what the cause's sentence already says of the address. */
function detailWith(clause: string, { named, value }: Culprit, detail: string | undefined): string {
  if (detail === undefined) return clause;
  if (named.source !== 'call' && detail.startsWith('it points to '))
    return code(named.text) + detail.slice('it'.length);
  const address = value === undefined ? undefined : hex(value);
  if (!address || !clause.endsWith(` ${address}`) || !detail.includes(address)) return `${clause}; ${detail}`;
  if (clause.includes(', which ')) return `the access was through ${code(named.text)}; ${detail}`;
  return detail.startsWith(`${address} is `)
    ? `${clause}, which${detail.slice(address.length)}`
    : `${clause}; ${detail}`;
}

/** The cause's sentence names one function, so it takes only an expression of that one's. */
function causeDetail(inquiry: Inquiry, pointer: FaultingPointer, culprit: Culprit): string | undefined {
  const { frames, verdict, findings } = inquiry;
  if (findings.some(({ kind }) => kind === 'hardware-fault')) return undefined;
  const blamed = frames.findIndex((frame, level) => level >= (verdict.from ?? 0) && isOwnFrame(frame));
  const passed = culprit.origin && { ...culprit, ...culprit.origin, accessed: undefined };
  const own = [culprit, passed].find((each) => each?.level === blamed);
  return own && detailWith(clauseOf(inquiry, pointer, own), own, verdict.detail);
}

function namedExpression(inquiry: Inquiry, pointer: FaultingPointer): Discovery[] {
  const { frames } = inquiry;
  const { culprit } = pointer;
  if (!culprit) return [];
  const clause = clauseOf(inquiry, pointer, culprit);
  const detail = causeDetail(inquiry, pointer, culprit);
  return [
    {
      kind: 'expression',
      summary: `In ${printable(labelOf(frames[culprit.level]))}, ${clause}.`,
      evidence: evidenceFor(inquiry, pointer, culprit),
      frame: culprit.level,
      expression: printable(culprit.named.text),
      revision: detail === undefined ? undefined : { detail },
    },
  ];
}

export async function findExpression(inquiry: Inquiry): Promise<Discovery[]> {
  const pointer = await faultingPointer(inquiry);
  if (!pointer) return [];
  const { access, jump } = pointer;
  const computed = [...(access ? computedAddress(inquiry, access) : []), ...(jump ? [computedTarget(jump)] : [])];
  const verdict = { ...inquiry.verdict, ...computed.at(0)?.revision };
  // Any access may be the one that finds the stack full.
  if (verdict.kind === 'stack-overflow') return computed;
  const lane = access ? faultingLane(access, inquiry.fault?.level ?? 0) : [];
  return [...computed, ...namedExpression({ ...inquiry, verdict }, pointer), ...lane];
}
