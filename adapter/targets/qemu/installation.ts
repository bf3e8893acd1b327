// Finds an installed QEMU, and asks it for its boards. The extension uses this too.
import { accessSync, constants } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const LISTING_TIME_MS = 10_000;

export interface MachineInfo {
  readonly name: string;
  readonly description: string;
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The first of these names that is on the `PATH`, or else in one of `moreFolders`. */
export function findCommand(names: readonly string[], moreFolders: readonly string[] = []): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), ...moreFolders];
  return names.flatMap((name) => folders.map((at) => resolve(at, name))).find(isExecutable);
}

/** The installer for Windows leaves the `PATH` alone, and an editor started from the Dock may lack Homebrew's. */
export function findSystemQemu(command: string): string | undefined {
  if (process.platform === 'win32')
    return findCommand([`${command}.exe`], [join(process.env.ProgramFiles ?? 'C:\\Program Files', 'qemu')]);
  return findCommand(
    [command],
    process.platform === 'darwin' ? ['/opt/homebrew/bin', '/usr/local/bin', '/opt/local/bin'] : [],
  );
}

/** What `-machine help` prints, less its heading and the board `none`. */
export function parseMachines(listing: string): MachineInfo[] {
  return listing
    .split(/\r?\n/)
    .slice(1)
    .flatMap((line) => {
      const [, name, description] = /^([\w.+-]+)\s+(.*)$/.exec(line) ?? [];
      return name && name !== 'none' ? { name, description } : [];
    });
}

/** Empty if QEMU does not say. */
export async function listMachines(qemu: string): Promise<MachineInfo[]> {
  const { execFile } = await import('node:child_process');
  return new Promise((done) => {
    const options = { timeout: LISTING_TIME_MS, windowsHide: true };
    execFile(qemu, ['-machine', 'help'], options, (error, listing) => done(error ? [] : parseMachines(listing)));
  });
}
