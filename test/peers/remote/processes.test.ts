// Linux processes behind real stubs: QEMU's user mode for each CPU, and gdbserver.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, scratchFile, scratchFolder } from '../../support/fixtures';
import { attach, attachUnder, build, compilers, host, launch, SERVERS, start, until } from './support';

const programFor = (cpu) => build(cpu, 'process.c', ...(cpu === 'aarch64' ? ['-mno-outline-atomics'] : []));
const underQemu = (cpu, args, settings = {}) => launch(programFor(cpu), { args, ...settings });
const shortly = (action) => setTimeout(action, 50);

const underServer = (name, args) => attachUnder(name, programFor(host), args);
const underGdbserver = (args) => underServer('gdbserver', args);

function isAlive(id) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${id}/stat`, 'utf8'));
  } catch (error) {
    // It may go at any moment, even between the opening and the reading.
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return false;
    throw error;
  }
}

const STUBS = [
  ...Object.keys(compilers).map((cpu) => [`qemu-${cpu}`, cpu, (...args) => underQemu(cpu, args)]),
  ...Object.keys(SERVERS).map((name) => [name, host, (...args) => underServer(name, args)]),
];

for (const [name, cpu, open] of STUBS) {
  describe(`a process under ${name}`, () => {
    it('steps through an atomic update', async () => {
      const debuggee = await open('count');
      await debuggee.runTo('increment');
      for (let steps = 0; debuggee.functionName === 'increment'; steps++) {
        assert.ok(steps < 40, 'the store-exclusive never succeeds');
        assert.equal((await debuggee.resume('step')).reason, 'step');
      }
      assert.equal(debuggee.variable('shared'), 1);
      assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 30 });
    });

    for (const job of ['spin', 'block']) {
      it(`pauses while it ${job}s, and the program sees no signal`, async () => {
        const debuggee = await open(job);
        await debuggee.runTo('mark');
        for (let round = 0; round < 2; round++) {
          shortly(() => debuggee.target.interrupt());
          assert.equal((await debuggee.resume()).reason, 'interrupt');
        }
        debuggee.setVariable('released', 1);
        debuggee.setVariable('counter', 0);
        if (job === 'spin') assert.equal((await debuggee.resume()).signal, undefined);
      });
    }

    it('passes routine signals, and delivers or discards the others', async () => {
      for (const [discardSignal, exitCode] of [
        [false, 10],
        [true, 14],
      ]) {
        const debuggee = await open('signals');
        assert.equal((await debuggee.resume()).signal.name, 'SIGUSR1');
        assert.equal(debuggee.variable('counter'), 14);
        if (discardSignal) debuggee.target.holdSignals();
        assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode });
      }
    });

    it("lets a timer's handler run unseen between steps", async () => {
      const debuggee = await open('timer');
      await debuggee.runTo('mark');
      while (debuggee.variable('released') === 0) {
        assert.equal((await debuggee.resume('step')).reason, 'step');
        assert.match(debuggee.functionName, /^ma(rk|in)$/);
      }
    });

    it('reports a fault, and then the death', async () => {
      const debuggee = await open('fault');
      const { signal } = await debuggee.resume();
      assert.deepEqual(
        [signal.name, signal.address, debuggee.functionName],
        ['SIGSEGV', name in SERVERS ? 8n : undefined, 'main'],
      );
      const { reason, exitCode } = await debuggee.resume();
      assert.deepEqual([reason, exitCode], ['exit', 139]);
    });

    it('stops at a trap instruction, also in a step', async () => {
      const debuggee = await open('trap');
      const { signal } = await debuggee.resume();
      const { pc } = debuggee;
      assert.match(signal.name, /^SIG(TRAP|ILL)$/);
      debuggee.target.holdSignals();
      assert.deepEqual([(await debuggee.resume('step')).signal.name, debuggee.pc], [signal.name, pc]);
    });

    it('follows a library as it comes and goes', async () => {
      const debuggee = await open('library', build(cpu, 'bare.c', '-shared', '-fPIC', '-nostartfiles'));
      const { target } = debuggee;
      const seen = [];
      target.onModulesChanged = () => {
        const clamp = target.modules.symbolNamed('clamp');
        seen.push(clamp !== undefined);
        target.setBreakpoints(new Set(clamp ? [clamp.address] : []));
      };
      assert.equal((await debuggee.resume()).reason, 'breakpoint');
      assert.equal(debuggee.functionName, 'clamp');
      assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 5 });
      assert.deepEqual(seen, [false, true, false]);
      assert.deepEqual(debuggee.reporter.warnings, []);
    });

    it('keeps its breakpoints from a child', async () => {
      const debuggee = await open('fork');
      debuggee.breakIn('mark');
      assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 7 });
    });

    it('reports each breakpoint in each thread', async () => {
      // QEMU cannot have two threads stop together.
      const debuggee = await open('threads', ...(name in SERVERS ? [] : ['in turn']));
      debuggee.breakIn('mark');
      const hits = new Map();
      let stop;
      while ((stop = await debuggee.resume()).reason === 'breakpoint') {
        assert.equal(debuggee.functionName, 'mark');
        assert.ok(debuggee.target.threads().length > 1);
        hits.set(stop.threadId, (hits.get(stop.threadId) ?? 0) + 1);
      }
      assert.deepEqual([stop, ...hits.values()], [{ reason: 'exit', exitCode: 0 }, 3, 3, 3]);
      assert.equal(debuggee.reporter.warnings.length, name in SERVERS ? 0 : 1);
    });

    it('lists the regions of its memory', async () => {
      const debuggee = await open('count');
      await debuggee.runTo('count');
      const at = (address) => debuggee.target.regions().find(({ start, end }) => start <= address && address < end);
      assert.deepEqual([at(debuggee.pc).executable, at(debuggee.pc).writable], [true, false]);
      assert.equal(at(debuggee.pc).file.path, programFor(cpu));
      assert.deepEqual([at(debuggee.register('sp')).writable, at(debuggee.register('sp')).file], [true, undefined]);
    });
  });
}

// Many virtual machines have no working debug registers, so hardware watchpoints are tested on emulated machines.
describe('watchpoints by stepping', () => {
  for (const cpu of Object.keys(compilers)) {
    it(`notice each write on ${cpu}, and each read where the instructions are known`, async () => {
      const debuggee = await underQemu(cpu, ['count']);
      await debuggee.runTo('count');
      const stopsWith = async (access, value) => {
        const watchpoint = debuggee.watch('counter', access);
        assert.deepEqual(await debuggee.resume(), { reason: 'watchpoint', threadId: debuggee.threadId, watchpoint });
        assert.equal(debuggee.variable('counter'), value);
      };
      await stopsWith('write', 10);
      await stopsWith('write', 20);
      if (['aarch64', 'arm'].includes(cpu)) await stopsWith('read', 20);
      else assert.throws(() => debuggee.watch('counter', 'read'), /for writes, but not reads/);
    });
  }
});

describe('stepping RISC-V without the stub', () => {
  it('foretells where each instruction of the dynamic linker leads', async () => {
    const debuggee = await underQemu('riscv64', ['count']);
    const { memory, architecture } = debuggee.target;
    let jumps = 0;
    for (let steps = 0; steps < 1000; steps++) {
      const [next, target] = architecture.stub.successors({ registers: debuggee.registers, memory, code: memory });
      await debuggee.resume('step');
      assert.ok([next, target].includes(debuggee.pc));
      jumps += Number(debuggee.pc !== next);
    }
    assert.ok(jumps > 50);
  });
});

describe('launching QEMU', () => {
  it('passes arguments, variables and the folder as they are, and hands on the output', async () => {
    const cwd = scratchFolder();
    const env = { GREETING: 'a,b $HOME', LD_GREETING: 'guest only' };
    const debuggee = await underQemu('riscv64', ['echo', 'two words', '$(id)', '-g', ''], { cwd, env });
    assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 42 });
    assert.ok(debuggee.output.includes(`[two words][$(id)][-g][][a,b $HOME][guest only][${cwd}]\n`), debuggee.output);
    assert.ok(debuggee.output.includes('é on stderr\n'));
  });

  it('follows the vector length as the program changes it', async () => {
    const debuggee = await underQemu('aarch64', ['resize'], { vectorLength: 1024 });
    for (const bytes of [128, 16]) {
      await debuggee.runTo('mark');
      const { registers } = debuggee;
      const sizes = ['z31', 'p3', 'v31'].map((name) => registers.read(registers.description.get(name)).length);
      assert.deepEqual(sizes, [bytes, bytes / 8, 16]);
      debuggee.setRegister('d31', 0x1122334455667788n);
      await debuggee.resume('step');
      assert.equal(BigInt.asUintN(64, debuggee.register('z31')), 0x1122334455667788n);
    }
  });

  it('keeps its breakpoints past a semihosting call', async () => {
    const debuggee = await underQemu('aarch64', ['semihost']);
    await debuggee.runTo('mark');
    assert.equal(debuggee.output, 'hello\n');
  });

  it('sends a batch that is larger than the socket holds', async () => {
    const debuggee = await underQemu('arm', ['count']);
    const { memory } = debuggee.target.remote;
    const bytes = Uint8Array.from({ length: 3000 }, (_, at) => at * 7);
    const address = debuggee.register('sp') - 4096n;
    bytes.forEach((byte, at) => memory.writeLater(address + BigInt(at), Uint8Array.of(byte)));
    assert.deepEqual([...memory.read(address, bytes.length)], [...bytes]);
  });

  it("gives QEMU's own reason when it does not start", async () => {
    await assert.rejects(underQemu('arm', [], { cpu: 'pentium' }), /qemu-arm did not start: .*pentium/);
    await assert.rejects(underQemu('arm', [], { vectorLength: 256 }), /"vectorLength" does not apply to qemu-arm/);
  });

  it('says that QEMU has gone when it is killed', async () => {
    const debuggee = await underQemu('aarch64', ['spin']);
    shortly(() => process.kill(debuggee.target.process.id, 'SIGKILL'));
    await assert.rejects(debuggee.resume(), /QEMU closed the connection/);
  });

  it('survives pauses that race with breakpoints and steps', async () => {
    const debuggee = await underQemu('aarch64', ['spin']);
    await debuggee.runTo('mark');
    while (debuggee.variable('counter') < 2) await debuggee.resume('step');
    debuggee.target.setBreakpoints(new Set([debuggee.pc]));
    for (let round = 0; round < 100; round++) {
      const timer = setTimeout(() => debuggee.target.interrupt(), round % 3);
      assert.match((await debuggee.resume()).reason, /^(breakpoint|interrupt)$/);
      clearTimeout(timer);
      assert.equal((await debuggee.resume('step')).reason, 'step');
    }
  });

  it('ends QEMU with the session', async () => {
    const { target } = await underQemu('aarch64', ['spin']);
    assert.ok(isAlive(target.process.id));
    target.close();
    await until(() => !isAlive(target.process.id));
  });

  it('ends a running QEMU when the adapter is killed', async () => {
    const adapter = `
      require(${JSON.stringify(join(projectRoot, 'adapter/targets/qemu/launch'))})
        .launchQemu({ program: process.argv[2], args: ['spin'] }, { warn() {} }, () => {})
        .then((target) => {
          target.resume({ kind: 'continue', threadId: target.initialStop.threadId });
          setTimeout(() => console.log(target.process.id), 300);
        });`;
    const started = start(process.execPath, ['-r', 'tsx/cjs', scratchFile('adapter.cjs', adapter), programFor('arm')]);
    await until(() => started.printed.includes('\n'));
    const id = Number(started.printed);
    assert.ok(isAlive(id), started.printed);
    started.child.kill('SIGKILL');
    await until(() => !isAlive(id));
  });
});

describe('attaching to a process', () => {
  it('leaves it running without breakpoints when the session ends in mid-run', async () => {
    const debuggee = await underGdbserver(['timer']);
    await debuggee.runTo('mark');
    debuggee.breakIn('on_signal');
    const running = debuggee.resume().catch((error) => error);
    debuggee.target.close();
    await running;
    await debuggee.server.ended;
    assert.doesNotMatch(debuggee.server.printed, /Killing|signal/);
    assert.match(debuggee.server.printed, /Detaching from process/);
  });

  for (const name of Object.keys(SERVERS)) {
    it(`reads and writes the registers of ${name} where the CPU has them, and leaves the program running`, async () => {
      const debuggee = await underServer(name, ['spin']);
      await debuggee.runTo('mark');
      const wide = host === 'aarch64' ? 'v7' : 'ymm7';
      const value = BigInt.asUintN(host === 'aarch64' ? 128 : 256, 3n ** 170n);
      debuggee.setRegister(wide, value);
      await debuggee.resume('step');
      assert.equal(debuggee.register(wide), value);
      assert.deepEqual(
        debuggee.target.threads().map(({ id, name }) => [id, name]),
        [[debuggee.target.process.id, 'program']],
      );
      const { id } = debuggee.target.process;
      debuggee.target.close();
      assert.match(readFileSync(`/proc/${id}/status`, 'utf8'), /^State:\tR.*^TracerPid:\t0$/ms);
      process.kill(id, 'SIGKILL');
    });
  }

  it('comes back from a step that ends the thread', async () => {
    const debuggee = await underGdbserver(['threads', 'in turn']);
    await debuggee.runTo('mark');
    const worker = debuggee.threadId;
    while (debuggee.threadId === worker) assert.match((await debuggee.resume('step')).reason, /^(step|interrupt)$/);
    assert.deepEqual(
      debuggee.target.threads().map(({ id }) => id),
      [debuggee.target.process.id],
    );
    assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 0 });
  });

  it('ends it when asked to', async () => {
    const debuggee = await underGdbserver(['spin']);
    await debuggee.runTo('mark');
    debuggee.target.terminate();
    await until(() => !isAlive(debuggee.target.process.id));
  });

  it('pauses a QEMU that someone else started, and finds the program from the stub alone', async () => {
    const socket = join(scratchFolder(), 'stub');
    const qemu = start('qemu-riscv64', ['-g', socket, '-L', '/usr/riscv64-linux-gnu', programFor('riscv64'), 'spin']);
    const debuggee = await attach(socket, { sysroot: '/usr/riscv64-linux-gnu' });
    await debuggee.runTo('mark');
    shortly(() => debuggee.target.interrupt());
    assert.equal((await debuggee.resume()).reason, 'interrupt');
    debuggee.setVariable('released', 1);
    debuggee.target.close();
    await qemu.ended;
    assert.equal(qemu.printed, 'released\n');
  });
});
