// The frames that ESP-IDF leaves on top of a task's stack: `RvExcFrame`, `XtExcFrame` and `XtSolFrame`.
import type { Architecture } from '../../../arch/architecture';
import { impliedValues, impliedZeros } from '../../../arch/linux/notes';
import { padding, type RegisterImage, registerSet, slotsOf } from '../../../registers/register-set';
import { names, numbered } from '../../../registers/tables';
import type { MemoryBlock } from '../firmware-dump';
import { type EspImage, type EspTask, wordAt } from './image';

/** The one chip without loop registers. */
export const ESP32_S2 = 2;
const SOLICITED_FRAME_SIZE = 32n;
/** The bits of a return address that are not the size of its window. */
const ADDRESS_BITS = 0x3fffffff;
const CODE_REGION = 0x40000000;
/** In place of a stack that is corrupt, a dump has a made-up frame at these addresses. */
const FAKE_STACKS = { start: 0x20000000, end: 0x30000000 };

const words = (registers: readonly string[]) => slotsOf(registers, 4);

/** Only the panic handler fills in the control registers. */
function riscvFrame({ bytes }: MemoryBlock, hasCrashed: boolean): RegisterImage {
  const control = hasCrashed ? names('mstatus mtvec mcause mtval') : [];
  const slots = [...impliedZeros(['zero']), ...words(['pc', ...numbered('x', 31, 1), ...control])];
  return { set: registerSet('RvExcFrame', 'little', slots), bytes };
}

/** A task that yielded is in a call, and its window was spilled below what the dump holds. */
function solicitedFrame({ address, bytes }: MemoryBlock): RegisterImage {
  const [link, ps] = [wordAt(bytes, 4), wordAt(bytes, 8)];
  if (link === undefined || ps === undefined) return impliedValues({});
  return impliedValues({ pc: CODE_REGION | (link & ADDRESS_BITS), ps, a1: address + SOLICITED_FRAME_SIZE });
}

function xtensaFrame(stack: MemoryBlock, hasCrashed: boolean, chip: number | undefined): RegisterImage {
  if (wordAt(stack.bytes, 0) === 0) return solicitedFrame(stack);
  const slots = [
    padding(4),
    ...words(['pc', 'ps', ...numbered('a', 16), 'sar']),
    ...(hasCrashed ? words(names('exccause excvaddr')) : [padding(8)]),
    ...(chip === ESP32_S2 ? [] : words(names('lbeg lend lcount'))),
  ];
  return { set: registerSet('XtExcFrame', 'little', slots), bytes: stack.bytes };
}

function extraInfoImage(bytes: Uint8Array): RegisterImage {
  const slots = [padding(8), ...words(['exccause']), padding(4), ...words(['excvaddr'])];
  return { set: registerSet('ESP_EXTRA_INFO', 'little', slots), bytes };
}

export function hasFakeStack({ stack }: EspTask): boolean {
  return stack !== undefined && stack.address >= FAKE_STACKS.start && stack.address < FAKE_STACKS.end;
}

/** A frame says more than the note that was made from it, where the two agree on the PC. */
export function imagesOf(task: EspTask, dump: EspImage, { name, core }: Architecture): RegisterImage[] {
  const { stack, registers, address } = task;
  const isXtensa = name === 'xtensa';
  const hasCrashed = dump.extraInfo ? wordAt(dump.extraInfo, 0) === Number(address) : task === dump.tasks[0];
  const cause = isXtensa && hasCrashed && dump.extraInfo ? [extraInfoImage(dump.extraInfo)] : [];
  if (hasFakeStack(task)) return cause;
  const [framePc, notePc] = [wordAt(stack?.bytes, isXtensa ? 4 : 0), wordAt(registers, 0)];
  const agree = framePc !== undefined && ((framePc ^ (notePc ?? framePc)) & ADDRESS_BITS) === 0;
  const noted = registers ? [{ set: core.general(), bytes: registers }] : [];
  if (!stack || !agree) return [...noted, ...cause];
  const frame = isXtensa ? xtensaFrame(stack, hasCrashed, dump.chip) : riscvFrame(stack, hasCrashed);
  return stack.bytes.length < frame.set.supplySize ? [...noted, frame, ...cause] : [frame, ...cause];
}
