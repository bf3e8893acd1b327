import { UserError } from '../../base/errors';
import { linesOf } from '../../binary/text-file';
import type { LiveTarget } from '../../targets/live-target';
import type { Command } from '../command';

export const monitor: Command = {
  names: ['monitor', 'mon', 'process plugin packet monitor'],
  usage: 'TEXT',
  summary: "Send one of its own commands to a GDB stub, such as OpenOCD's reset halt",
  async run({ operands, host, session, print }) {
    const target: Partial<LiveTarget> = session.target;
    if (!target.monitor) throw new UserError('Only a GDB stub has monitor commands.');
    try {
      const reply = (await target.monitor(operands)).trimEnd();
      for (const line of reply ? linesOf(reply) : []) print(line.replaceAll('\t', '    '));
    } finally {
      host.noteReset?.();
    }
  },
};
