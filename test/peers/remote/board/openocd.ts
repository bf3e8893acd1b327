// Real OpenOCD, in front of a modelled Cortex-M3.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../support/fixtures';
import { freePort, start, until } from '../support';

/** OpenOCD keeps what is written to this bank to itself. */
export const FLASH = 'flash bank m3.flash faux 0 0x10000 0 0 m3.cpu';

/** Gives its address. The board's flash holds `program`. */
export async function serveBoard(program, ...configuration) {
  const [qemu, jtag] = ['qemu', 'jtag'].map((name) => join(scratchFolder(), name));
  const machine = ['-M', 'mps2-an385', '-display', 'none', '-nic', 'none', '-kernel', program, '-S'];
  start('qemu-system-arm', [...machine, '-gdb', `unix:${qemu},server=on,wait=off`]);
  await until(() => existsSync(qemu));
  start(process.execPath, [join(__dirname, 'debug-port.mjs'), qemu, jtag]);
  await until(() => existsSync(jtag));

  const port = await freePort();
  const commands = [
    `bindto 127.0.0.1; telnet_port disabled; tcl_port disabled; gdb_port ${port}`,
    `adapter driver remote_bitbang; remote_bitbang host ${jtag}; remote_bitbang port 0; transport select jtag`,
    'jtag newtap m3 cpu -irlen 4 -expected-id 0x4ba00477; dap create m3.dap -chain-position m3.cpu',
    'target create m3.cpu cortex_m -dap m3.dap',
    ...configuration,
  ];
  const server = start(
    'openocd',
    commands.flatMap((command) => ['-c', command]),
  );
  await until(() => server.printed.includes('for gdb connections') || server.child.exitCode !== null);
  return `127.0.0.1:${port}`;
}
