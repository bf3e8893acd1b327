// Resetting a board and loading its program, through a stub.
import { UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { hex } from '../../base/text';
import { encodeInteger } from '../../binary/integers';
import type { ElfFile } from '../../elf/elf-file';
import { type ProgramOutput, TargetLost } from '../live-target';
import { writeFlash } from './flash-writer';
import { type ImagePart, programImage } from './program-image';
import type { RemoteTarget } from './remote-target';

export interface BoardSettings {
  readonly load?: boolean;
  readonly resetCommand?: string;
  readonly monitorBefore?: readonly string[];
  readonly monitorAfter?: readonly string[];
}

const isRefusal = (error: unknown): error is UserError => error instanceof UserError && !(error instanceof TargetLost);

/** Says whether the stub took a command for it. */
async function reset(target: RemoteTarget, { resetCommand }: BoardSettings, reporter: Reporter): Promise<boolean> {
  const usual = target.stub.isQemu ? ['system_reset'] : ['reset halt', 'reset'];
  let refusal = '';
  for (const command of resetCommand ? [resetCommand] : usual) {
    try {
      await target.monitor(command);
      return true;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      refusal ||= error.message;
    }
  }
  reporter.warn(`The board was not reset. Set "resetCommand" to the stub's command for that. It said: ${refusal}`);
  return false;
}

function verify({ memory }: RemoteTarget, program: ElfFile, { address, bytes }: ImagePart): void {
  const held = memory.read(address, bytes.length);
  const difference = bytes.findIndex((byte, index) => byte !== held[index]);
  if (difference < 0) return;
  throw new UserError(
    `After loading ${program.name}, memory at ${hex(address + BigInt(difference))} does not hold what was written.`,
  );
}

/** Puts the first thread at the program's first instruction. */
export function startAtEntry(target: RemoteTarget, file: ElfFile): void {
  const { architecture, memory } = target;
  const registers = target.threads()[0].registers();
  const { pc } = registers.description;
  const rules = architecture.stub.board?.(architecture.frames);
  const entry = rules?.prepareStart?.({ file, registers, memory }) ?? file.header.entry;
  registers.write(pc, encodeInteger(entry, pc.type.size, 'little'));
}

async function load(target: RemoteTarget, settings: BoardSettings, reporter: Reporter): Promise<number> {
  const program = target.modules.program?.file;
  if (!program) throw new UserError('"load" needs "program": the firmware, as an ELF file.');
  const { flashMap, stub, memory } = target;
  const parts = programImage(program);
  const isInFlash = ({ address, bytes }: ImagePart) => flashMap.isReadOnly({ address, size: bytes.length });
  const flashed = parts.filter(isInFlash);
  if (flashed.length > 0) {
    await writeFlash(stub, flashMap, flashed);
    target.forget();
  }
  // The stub's flash routines have used RAM and registers. A reset also boots the new program as the board would.
  const hasBooted = flashed.length > 0 && (await reset(target, settings, reporter));
  for (const { address, bytes } of parts.filter((part) => !isInFlash(part))) memory.write(address, bytes);
  for (const part of parts) verify(target, program, part);
  if (!hasBooted) startAtEntry(target, program);
  return parts.reduce((total, { bytes }) => total + bytes.length, 0);
}

/** All that a launch, or a restart, asks to have done before the first stop. */
export async function prepareBoard(
  target: RemoteTarget,
  settings: BoardSettings & { readonly isRestart: boolean },
  { reporter, output }: { readonly reporter: Reporter; readonly output: ProgramOutput },
): Promise<void> {
  async function run(key: 'monitorBefore' | 'monitorAfter'): Promise<void> {
    for (const command of settings[key] ?? []) {
      const printed = await target.monitor(command.replace(/^\s*monitor\s+/, '')).catch((error: unknown) => {
        throw isRefusal(error) ? new UserError(`"${command}" in "${key}" failed: ${error.message}`) : error;
      });
      if (printed) output(printed, 'stdout');
    }
  }

  if (settings.load && target.isLinux) throw new UserError('"load" is for firmware, and this stub debugs a process.');
  if (settings.load || (settings.isRestart && !target.isLinux)) await reset(target, settings, reporter);
  await run('monitorBefore');
  if (settings.load) output(`Loaded ${await load(target, settings, reporter)} bytes.\n`, 'stdout');
  await run('monitorAfter');
}
