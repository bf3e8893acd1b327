import { UserError } from '../../base/errors';
import { printable } from '../../base/text';
import type { CommandReply } from './link';
import { fromHex, isError, toHex } from './packets';
import type { Stub } from './stub';

/** `$`, `#` and the checksum. */
const FRAME_SIZE = 4;

export const commandPacket = (command: string): string => `qRcmd,${toHex(Buffer.from(command))}`;

/** A stub may print as it goes, answer with text, or both. */
export const textOf = ({ reply, printed }: CommandReply): string => printed + (fromHex(reply)?.toString() ?? '');

/** Has the stub carry out one of its own commands, and gives what it printed. */
export async function runMonitorCommand(stub: Stub, command: string): Promise<string> {
  const packet = commandPacket(command);
  if (packet.length + FRAME_SIZE > stub.packetSize) throw new UserError('The command is too long for this stub.');
  const { reply, printed } = await stub.link.runAloud(packet);
  if (reply === '' && printed === '') throw new UserError('This stub has no monitor commands.');
  const lines = (text: string) => text.split(/\r?\n/).map(printable).join('\n');
  if (isError(reply))
    throw new UserError(lines(printed).trim() || `The stub refused the command (${printable(reply)}).`);
  return lines(textOf({ reply, printed }));
}
