import { tmpdir } from 'node:os';

/** `sun_path` has room for 104 or 108 bytes, and the folder and the socket need some of them. */
const LONGEST_TEMPORARY_PATH = 70;

/** Where to make a private folder for a Unix socket. */
export function socketFolderParent(): string {
  const isTooLong = process.platform !== 'win32' && Buffer.byteLength(tmpdir()) > LONGEST_TEMPORARY_PATH;
  return isTooLong ? '/tmp' : tmpdir();
}
