import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createServer } from 'node:net';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { decodeUnsigned, encodeInteger } from '../../../adapter/binary/integers';
import { readInteger } from '../../../adapter/registers/register-values';
import { launchQemu } from '../../../adapter/targets/qemu/launch';
import { attachRemote } from '../../../adapter/session/attach';
import { FURTHER_REGISTERS } from '../../../adapter/targets/remote/register-layout';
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

/** A live target, driven as run control drives it. It is closed after the test. */
class Debuggee {
  reporter = new CollectingReporter();
  output = '';
  target;
  threadId;

  async open(opener, settings) {
    this.target = await opener({ debugPaths: [], ...settings }, this.reporter, (text) => (this.output += text));
    this.threadId = this.target.initialStop.threadId;
    cleanUps.push(() => this.target.close());
    return this;
  }

  get registers() {
    return this.target
      .threads()
      .find(({ id }) => id === this.threadId)
      .registers();
  }

  get pc() {
    return this.register('pc');
  }

  register(name) {
    return readInteger(this.registers, name);
  }

  setRegister(name, value) {
    const register = this.registers.description.get(name);
    this.registers.write(register, encodeInteger(BigInt(value), register.type.size, 'little'));
  }

  symbol(name) {
    return this.target.modules.symbolNamed(name) ?? assert.fail(`no symbol ${name}`);
  }

  /** A variable's bytes, as an unsigned number. */
  variable(name) {
    const { address, size } = this.symbol(name);
    return Number(decodeUnsigned(this.target.memory.read(address, size), this.target.memory.byteOrder));
  }

  setVariable(name, value) {
    const { address, size } = this.symbol(name);
    this.target.memory.write(address, encodeInteger(BigInt(value), size, this.target.memory.byteOrder));
  }

  watch(name, access) {
    const { address, size } = this.symbol(name);
    const watchpoint = { address, size, access };
    this.target.setWatchpoints([watchpoint]);
    return watchpoint;
  }

  get functionName() {
    return this.target.modules.symbolAt(this.pc)?.name;
  }

  breakIn(...names) {
    assert.deepEqual(this.target.setBreakpoints(new Set(names.map((name) => this.symbol(name).address))), []);
  }

  async resume(kind = 'continue') {
    const stop = await this.target.resume({ kind, threadId: this.threadId });
    this.threadId = stop.threadId ?? this.threadId;
    return stop;
  }

  rewind(kind = 'continue') {
    return this.target.history.rewind({ kind, threadId: this.threadId });
  }

  async runTo(name) {
    this.breakIn(name);
    const stop = await this.resume();
    assert.equal(stop.reason, 'breakpoint', stop.description ?? stop.signal?.name);
    assert.equal(this.pc, this.symbol(name).address);
    this.breakIn();
  }

  /** Every register of the CPU that the stub has, in hex. */
  allRegisters() {
    const { registers } = this;
    const raws = registers.description.registers.filter(({ parts, group }) => !parts && group !== FURTHER_REGISTERS);
    return Object.fromEntries(raws.map((raw) => [raw.name, Buffer.from(registers.knownBytes(raw)).toString('hex')]));
  }
}

export const launch = (program, settings = {}) => new Debuggee().open(launchQemu, { program, ...settings });
export const attach = (remote, settings = {}) => new Debuggee().open(attachRemote, { remote, ...settings });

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
