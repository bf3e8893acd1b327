import type { Reporter } from '../base/reporter';
import { FileFinder } from '../symbols/files/file-finder';
import type { FileSettings } from '../symbols/files/settings';
import type { KeptConnection, LiveTarget, ProgramOutput } from '../targets/live-target';
import { attachedQemu } from '../targets/qemu/local-process';
import { withRecording } from '../targets/record/recording-target';
import { parseAddress } from '../targets/remote/address';
import { type BoardSettings, prepareBoard } from '../targets/remote/board-control';
import { Link } from '../targets/remote/link';
import { RemoteTarget } from '../targets/remote/remote-target';
import { Stub } from '../targets/remote/stub';

/** A task that starts the stub may have finished a moment before the stub listens. In milliseconds. */
const PATIENCE = 3000;

export interface AttachSettings extends FileSettings, BoardSettings {
  readonly remote: string;
  /** For how many seconds a stopped target may keep silent. */
  readonly remoteTimeout?: number;
}

export interface Restart {
  readonly connection?: KeptConnection;
}

/** Connects to a running stub, and leaves its target stopped. */
export async function attachRemote(
  settings: AttachSettings,
  reporter: Reporter,
  output: ProgramOutput,
  restart?: Restart,
): Promise<LiveTarget> {
  const { remote, remoteTimeout } = settings;
  const address = parseAddress(remote);
  const timeout = remoteTimeout && remoteTimeout * 1000;
  let finder = new FileFinder(settings, reporter);
  // Many stubs end when their debugger leaves, so a wrong path is better found before connecting.
  finder.givenProgram();
  const patience = Math.min(PATIENCE, timeout ?? PATIENCE);
  const kept = restart?.connection instanceof Stub ? restart.connection : undefined;
  const link = kept?.link ?? (await Link.open({ address, name: `The stub at ${remote}`, patience, timeout, output }));
  link.output = output;
  try {
    await link.connected();
    const stub = kept ?? new Stub(link);
    const process = stub.isQemuUser ? attachedQemu(stub.listThreads().at(0)?.id ?? 0, address, reporter) : undefined;
    if (process?.id) {
      finder.close();
      finder = new FileFinder({ ...settings, sysrootFallsBackToHost: true }, reporter);
    }
    const target = new RemoteTarget(stub, { finder, reporter, output }, process);
    await prepareBoard(target, { ...settings, isRestart: restart !== undefined }, { reporter, output });
    return withRecording(target, reporter);
  } catch (error) {
    link.close();
    finder.close();
    throw error;
  }
}
