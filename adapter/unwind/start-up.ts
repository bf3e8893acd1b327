// The frames that a program or a thread begins with, which have no caller whatever their tables say.
import { contains } from '../base/search';
import { SectionFlag, SegmentType } from '../elf/headers';
import type { Module } from '../symbols/module';
import type { Activation } from './activation';

/** What C libraries start a program or a thread with. Without tables, nothing else says that it has no caller. */
const START_UP = /^(_start(_c)?|__libc_start_main(_impl)?|_*clone3?|_*thread_start)$/;
/** Where Go begins a stack. Its tables describe these as if they had been called. */
const GO_START_UP = /^runtime\.(goexit|clone|mcall|mstart|morestack|rt0_go)(\.abi0)?$/;
const LONGEST_START_UP = 512n;

const entriesByProgram = new WeakMap<Module, bigint[]>();

/** The address of each segment's first section. The segment itself may begin with the ELF header. */
function imageStarts(program: Module): bigint[] {
  const sections = program.unlessDamaged(() => program.anyFile?.sections()) ?? [];
  const loaded = sections.filter(({ flags, size }) => flags & SectionFlag.alloc && size > 0);
  return program.segments
    .filter(({ type, fileSize }) => type === SegmentType.load && fileSize > 0)
    .flatMap(
      ({ address: start, memorySize }) =>
        loaded.find(({ address }) => contains({ start, end: start + memorySize }, address)) ?? [],
    )
    .map(({ address }) => address + program.bias);
}

/** Where the program starts: by its ELF header, and for firmware by its vector table, since many headers name no entry. */
function entriesOf({ code, rules, memory, threadRegisters }: Activation): bigint[] {
  const { program } = code.target.modules;
  const header = program?.anyFile?.header;
  if (!program || !header) return [];
  let entries = entriesByProgram.get(program);
  if (entries) return entries;
  const resets = rules.resetAddress
    ? imageStarts(program).flatMap((start) => rules.resetAddress?.(start, memory) ?? [])
    : [];
  entries = [header.entry + program.bias, ...resets].map(
    (entry) => rules.codeAddress?.(entry, threadRegisters) ?? entry,
  );
  entriesByProgram.set(program, entries);
  return entries;
}

/** Whether the frame is that of a reset handler, or of another entry point that is written as a plain function. */
export function isEntryFunction(frame: Activation): boolean {
  const { module } = frame.site;
  const start = module?.isProgram ? frame.site.row()?.start : undefined;
  if (!module || start === undefined || frame.trampoline) return false;
  const address = start + module.bias;
  // A linker that is told of no entry names the first function, whatever that is.
  const isFirst = () => start === module.file?.section('.text')?.address;
  const [stated, ...resets] = entriesOf(frame);
  return resets.includes(address) || (address === stated && resets.length === 0 && !isFirst());
}

export function isStartUp(frame: Activation): boolean {
  const code = frame.function();
  if (frame.isInCall && START_UP.test(code?.name ?? '')) return true;
  if (frame.link?.callee.function()?.name === 'start_thread') return true;
  return code !== undefined && entriesOf(frame).some((entry) => contains(code, entry));
}

export function isGoStartUp(frame: Activation): boolean {
  return GO_START_UP.test(frame.function()?.name ?? '');
}

/** Start-up code in assembly often sets `sp` and jumps to C, which then saves a return address that nothing gave it. */
export function isJumpedToAtStart(frame: Activation): boolean {
  const code = frame.function();
  const jumpsFrom = (start: bigint) => {
    const size = frame.site.module?.symbolAt(start)?.size;
    return (
      code && frame.rules.jumpsTo?.(frame, { start, end: start + (size ? BigInt(size) : LONGEST_START_UP) }, code.start)
    );
  };
  return entriesOf(frame).some((entry) => jumpsFrom(entry)?.length);
}
