import { spawn } from 'node:child_process';
import { readlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { launchQemu } from '../../../adapter/targets/qemu/launch';
import { attachRemote } from '../../../adapter/session/attach';
import { Debuggee } from '../../support/debuggee';
import { fixture } from '../../support/fixtures';
import { compile } from '../support/tools';

export const compilers = {
  aarch64: 'aarch64-linux-gnu-gcc',
  arm: 'arm-linux-gnueabihf-gcc',
  riscv64: 'riscv64-linux-gnu-gcc',
  x86_64: 'x86_64-linux-gnu-gcc',
};

const built = new Map();

/** Compiles a program of test/fixtures/programs/live, once for each set of flags. */
export function build(cpu, source, ...flags) {
  const key = [cpu, source, ...flags].join(' ');
  if (!built.has(key)) built.set(key, compile(compilers[cpu], ['-g', fixture('programs/live', source), ...flags]));
  return built.get(key);
}

const cleanUps = [];
afterEach(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()));

/** It is closed after the test. */
async function open(opener, settings) {
  const debuggee = await new Debuggee().open(opener, settings);
  cleanUps.push(() => debuggee.target.close());
  return debuggee;
}

export const launch = (program, settings = {}) => open(launchQemu, { program, ...settings });
export const attach = (remote, settings = {}) => open(attachRemote, { remote, ...settings });

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a process that is killed after the test. `printed` grows with its output. */
export function start(command, args) {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'pipe'] });
  const started = { child, printed: '', ended: new Promise((resolve) => child.on('close', resolve)) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (started.printed += text));
  cleanUps.push(() => child.kill('SIGKILL'));
  return started;
}

export async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 10));
}

export const host = process.arch === 'arm64' ? 'aarch64' : 'x86_64';

/** The stubs for processes of this machine, each with the command that precedes the program. */
export const SERVERS = {
  gdbserver: (remote) => ['gdbserver', '--once', remote],
  'lldb-server': (remote) => ['lldb-server-19', 'gdbserver', remote, '--'],
};

/** Closing a session leaves its program running. */
function endIfRunning(id, program) {
  try {
    if (readlinkSync(`/proc/${id}/exe`) === program) process.kill(id, 'SIGKILL');
  } catch {
    // It has ended.
  }
}

export async function attachUnder(name, program, args) {
  const remote = `127.0.0.1:${await freePort()}`;
  const [command, ...options] = SERVERS[name](remote);
  const server = start(command, [...options, program, ...args]);
  // lldb-server does not say when it listens, and a loaded machine may take longer than one attempt waits.
  for (;;) {
    try {
      const debuggee = await attach(remote, { program: name === 'gdbserver' ? undefined : program });
      cleanUps.push(() => endIfRunning(debuggee.target.process.id, program));
      return Object.assign(debuggee, { server });
    } catch (error) {
      if (!/not listening/.test(error.message) || server.child.exitCode !== null) throw error;
    }
  }
}
