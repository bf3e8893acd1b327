// What a program finds when QEMU starts it: its CPU and its terminal.
import assert from 'node:assert/strict';
import { DapSession } from '../../support/dap-session';
import { fixture } from '../../support/fixtures';
import { marksOf } from '../../support/marks';
import { start, until } from '../remote/support';
import { compile } from '../support/tools';

async function exitCodeOf(program, settings) {
  const session = new DapSession();
  await session.start({ simulator: 'qemu', program, debugPaths: [], ...settings });
  const { body } = await session.nextEvent('exited', 'stopped');
  assert.match(session.output, /^The program exited/);
  return body.exitCode;
}

describe("QEMU's CPU", () => {
  const source = fixture('control/lengths.c');
  const riscv = (isa) => compile('clang-19', ['--target=riscv64-linux-gnu', `-march=${isa}`, '-fuse-ld=lld', source]);

  it('has the RISC-V vectors that the file asks for, or longer ones', async () => {
    assert.equal(await exitCodeOf(riscv('rv64gcv_zfh_zbkb')), 1);
    assert.equal(await exitCodeOf(riscv('rv64gcv_zvl512b')), 4);
    assert.equal(await exitCodeOf(riscv('rv64gcv'), { vectorLength: 256 }), 2);
    await assert.rejects(exitCodeOf(riscv('rv64gcv'), { vectorLength: 384 }), /128, 256, 512 or 1024/);
  });

  it("has SME's streaming length apart from SVE's", async () => {
    const program = compile('aarch64-linux-gnu-gcc', [source]);
    assert.equal(await exitCodeOf(program, { streamingVectorLength: 1024, vectorLength: 256 }), 8);
    await assert.rejects(exitCodeOf('/bin/true', { streamingVectorLength: 512 }), /does not apply to qemu-x86_64/);
  });
});

/** An editor whose terminal is what `open` starts. */
class TerminalSession extends DapSession {
  terminal;

  constructor(open) {
    super();
    this.open = open;
  }

  request(command, args) {
    return super.request(command, command === 'initialize' ? { ...args, supportsRunInTerminalRequest: true } : args);
  }

  inspect(message) {
    if (message.type !== 'request') return super.inspect(message);
    this.terminal = this.open(message.arguments.args);
    const answer = { type: 'response', request_seq: message.seq, command: message.command, body: {} };
    const json = JSON.stringify({ ...answer, seq: ++this.lastSeq, success: !!this.terminal, message: 'No room.' });
    this.process.stdin.write(`Content-Length: ${json.length}\r\n\r\n${json}`);
  }
}

describe("a program's terminal", () => {
  const source = fixture('control/greet.c');
  const onDevice = (args) =>
    start('script', ['-qfec', `exec ${args.map((word) => `'${word}'`).join(' ')}`, '/dev/null']);
  const onPipes = ([command, ...args]) => start(command, args);
  let launch;
  before(() => {
    const program = compile('aarch64-linux-gnu-gcc', ['-g', source]);
    launch = { simulator: 'qemu', program, console: 'integratedTerminal', debugPaths: [] };
  });

  it('shows each line as it is printed, gives input, and pauses on Ctrl+C', async () => {
    const session = new TerminalSession(onDevice);
    await session.start(launch, () => session.breakAt(source, marksOf(source)('read')));
    await session.stopped();
    const { terminal } = session;
    await until(() => terminal.printed.includes('terminal: 3'));
    await session.request('continue', { threadId: session.threadId });
    terminal.child.stdin.write('Ada\n');
    await until(() => terminal.printed.includes('Hello, Ada'));
    terminal.child.stdin.write('\x03');
    assert.equal((await session.stopped()).reason, 'pause');
    await session.close();
    assert.equal(await terminal.ended, 0);
  });

  it('may be a pair of pipes', async () => {
    const session = new TerminalSession(onPipes);
    await session.start(launch);
    session.terminal.child.stdin.end('Grace\n');
    assert.equal((await session.event('exited')).exitCode, 4);
    await session.close();
    await session.terminal.ended;
    assert.equal(session.terminal.printed, 'terminal: 0\nHello, Grace\n');
  });

  it('fails the launch if the editor refuses it, and is done without if the editor has none', async () => {
    await assert.rejects(new TerminalSession(() => undefined).start(launch), /did not open a terminal: No room/);
    const session = new DapSession();
    await session.start(launch);
    await session.event('exited');
    assert.match(session.output, /offers no terminal.*terminal: 0/s);
  });
});
