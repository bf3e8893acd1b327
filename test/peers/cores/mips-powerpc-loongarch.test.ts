// Cores that QEMU's user mode writes of programs with no C library, and of programs with Debian's.
import assert from 'node:assert/strict';
import { startSession } from '../../support/dap-session';
import { fixture } from '../../support/fixtures';
import { askGdb } from '../support/gdb';
import { compile, crash, run } from '../support/tools';

const MIPS = '-mno-abicalls -mno-gpopt';
/** By QEMU's name: Clang's target and flags, and how a call is spelled. */
const CPUS = {
  mips: [`mips-linux-gnu ${MIPS}`, /^jal .*<inner>/],
  mipsel: [`mipsel-linux-gnu ${MIPS}`, /^jal .*<inner>/],
  mips64: [`mips64-linux-gnuabi64 ${MIPS}`, /^jal .*<inner>/],
  mips64el: [`mips64el-linux-gnuabi64 ${MIPS}`, /^jal .*<inner>/],
  ppc: ['powerpc-linux-gnu', /^bl .*<inner>/],
  ppc64: ['powerpc64-linux-gnu -mabi=elfv2', /^bl .*<inner/],
  loongarch64: ['loongarch64-linux-gnu -mno-lsx', /^\.word 0x5[4-7]/],
};
const NO_TABLES = '-g0 -fno-asynchronous-unwind-tables -fno-unwind-tables';

function bare(cpu, flags) {
  const options = `--target=${CPUS[cpu][0]} -g -fno-pic -static -nostdlib -fuse-ld=lld -Wl,-estart ${flags}`;
  const program = compile('clang-19', [...options.split(' '), fixture('programs/freestanding.c')]);
  return { program, coreFile: crash(`qemu-${cpu}`, ['-s', '262144', program]) };
}

const namesOf = async (session) => (await session.frames()).map(({ name }) => name).join(', ');

for (const [cpu, [, call]] of Object.entries(CPUS)) {
  describe(`a ${cpu} core`, () => {
    it('has a stack, variables and instructions', async () => {
      const session = await startSession(bare(cpu, '-O0'));
      assert.equal(await namesOf(session), 'inner, outer, start');
      const values = await Promise.all(['p->low', 'p->high', 'scale'].map((name) => session.valueOf(name)));
      assert.deepEqual(values, ['7', '-5000000000', '2.5']);
      const { instructions } = await session.request('disassemble', {
        memoryReference: (await session.frames())[1].instructionPointerReference,
        instructionOffset: cpu.startsWith('mips') ? -2 : -1,
        instructionCount: 1,
      });
      assert.match(instructions[0].instruction, call);
    });

    for (const level of ['-O0', '-O2']) {
      it(`has a stack without unwind tables at ${level}`, async () => {
        const session = await startSession(bare(cpu, `${level} ${NO_TABLES}`));
        assert.match(await namesOf(session), /^inner[^,]*, outer[^,]*, start[^,]*$/);
      });
    }
  });
}

it('unwinds through a signal handler on LoongArch', async () => {
  const session = await startSession(bare('loongarch64', '-O1 -DHANDLER'));
  assert.equal(await namesOf(session), 'handler, <signal handler called>, inner, outer, start');
  const { id } = (await session.frames())[2];
  const { result } = await session.request('evaluate', { expression: 'scale', frameId: id });
  assert.equal(result, '2.5');
});

/** By QEMU's name: the C library's triple, and a compiler. */
const HOSTED = {
  mipsel: ['mipsel-linux-gnu', 'mipsel-linux-gnu-gcc'],
  mips: ['mips-linux-gnu', 'clang-19 --target=mips-linux-gnu -fuse-ld=lld -Wl,-z,execstack'],
  mips64el: ['mips64el-linux-gnuabi64', 'clang-19 --target=mips64el-linux-gnuabi64 -fuse-ld=lld -Wl,-z,execstack'],
  ppc: ['powerpc-linux-gnu', 'powerpc-linux-gnu-gcc'],
  ppc64: ['powerpc64-linux-gnu', 'powerpc64-linux-gnu-gcc'],
};

function hosted(cpu, flags, ...args) {
  const [compiler, ...options] = `${HOSTED[cpu][1]} -g ${flags}`.split(' ');
  const program = compile(compiler, [...options, fixture('programs/caught.c')]);
  const sysroot = `/usr/${HOSTED[cpu][0]}`;
  return { program, sysroot, coreFile: crash(`qemu-${cpu}`, ['-s', '262144', '-L', sysroot, program, ...args]) };
}

describe('a core of a program with glibc', () => {
  for (const cpu of Object.keys(HOSTED)) {
    for (const flags of ['0', 'SA_SIGINFO']) {
      it(`${cpu}: has a stack through the library and a handler with flags ${flags}`, async () => {
        const session = await startSession(hosted(cpu, `-O2 -DFLAGS=${flags}`));
        assert.match(await namesOf(session), /abort.*, handler.*, <signal handler called>, compare, .*qsort.*, main/);
        const { id } = (await session.frames()).find(({ name }) => name === 'compare');
        const { result } = await session.request('evaluate', { expression: '*(int *)a', frameId: id });
        assert.equal(result, '52');
        assert.match(await session.valueOf('chosen'), /<compare>/);
      });
    }
  }

  it('mipsel: has the same stack when it is stripped and has no tables', async () => {
    const launch = hosted('mipsel', `-O2 -static -DFLAGS=0 ${NO_TABLES}`);
    const addresses = async () =>
      (await (await startSession(launch)).frames()).map((frame) => frame.instructionPointerReference);
    const whole = await addresses();
    assert.ok(whole.length > 6);
    run('mipsel-linux-gnu-strip', ['-R', '.eh_frame', launch.program]);
    assert.deepEqual((await addresses()).slice(0, whole.length), whole);
  });

  for (const cpu of ['mipsel', 'ppc64']) {
    it(`${cpu}: has GDB's registers`, async () => {
      const launch = hosted(cpu, '-O2 -static -DFLAGS=0');
      const names =
        cpu === 'ppc64' ? ['r1', 'r2', 'r31', 'pc', 'lr', 'ctr'] : ['v0', 'a1', 't9', 's8', 'ra', 'hi', 'lo', 'pc'];
      const said = askGdb(launch, ...names.map((name) => `print/u (unsigned long)$${name}`));
      const session = await startSession(launch);
      assert.deepEqual(
        await Promise.all(names.map((name) => session.valueOf(`(unsigned long)$${name}`))),
        [...said.matchAll(/^\$\d+ = (\d+)$/gm)].map(([, value]) => value),
      );
    });
  }
});
