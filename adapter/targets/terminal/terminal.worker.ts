// Runs in the user's terminal for as long as the program does, which keeps the shell from reading it. See protocol.ts.
import { readlinkSync } from 'node:fs';
import { connect } from 'node:net';
import { isatty } from 'node:tty';
import { CONTROL_C, Order } from './protocol';

function device(): string {
  try {
    return isatty(0) ? readlinkSync('/proc/self/fd/0') : '';
  } catch {
    // Only Linux has that link, and only there does a process borrow the device.
    return '';
  }
}

const socket = connect({ path: process.argv[2], allowHalfOpen: true });
const interrupt = () => socket.writable && socket.write(Uint8Array.of(CONTROL_C));
socket.write(`${device()}\n`);
socket.once('data', (first: Buffer) => {
  const order = first.toString('latin1', 0, 1);
  if (order === Order.sendKeys && isatty(0)) process.stdin.setRawMode(true);
  if (order !== Order.keepInput) process.stdin.pipe(socket);
  process.stdout.write(first.subarray(1));
  socket.pipe(process.stdout);
});
socket.on('end', () => process.stdout.write('', () => process.exit(0)));
socket.on('error', ({ message }) => {
  process.stderr.write(`Corescope has left this terminal: ${message}\n`);
  process.exit(1);
});
process.on('SIGINT', interrupt);
// Either would hand the terminal back to the shell while the program still reads it.
if (process.platform !== 'win32') for (const signal of ['SIGQUIT', 'SIGTSTP']) process.on(signal, interrupt);
