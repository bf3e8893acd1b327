// Faults that QEMU's boards really take, read from the live target. The lines are those of hard-faults.c.
import assert from 'node:assert/strict';
import { causeOf } from '../../../adapter/report/diagnosis';
import { Unwinder } from '../../../adapter/unwind/stack';
import { fixture } from '../../support/fixtures';
import { attach, freePort, start } from '../remote/support';
import { compile } from '../support/tools';

const BOARDS = {
  arm: {
    flags: [
      '--target=thumbv7m-none-eabi',
      '-DNOWHERE=0x6ead0000',
      '-Wl,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000',
    ],
    qemu: ['qemu-system-arm', '-M', 'mps2-an385'],
    faults: {
      load: ['bus-error', /^A precise bus fault was taken in load \(hard-faults.c:7\): the address was 0x6ead0000\.$/],
      call: ['bad-jump', /^A usage fault was taken in call \(hard-faults.c:8\): the PC was 0x0, .*Thumb bit/],
      undefined: ['illegal-instruction', /in undefined \(hard-faults.c:13\): the instruction is undefined/],
      divide: ['division-by-zero', /in divide \(hard-faults.c:14\)/],
      unaligned: ['bus-error', /in unaligned \(hard-faults.c:15\): an access was not aligned/],
      guarded: ['bad-access', /^A MemManage fault was taken in guarded \(hard-faults.c:16\): .* 0x20000408/],
      // Only a stub that gives `psp` proves that the address is the stack's.
      overflow: [undefined, /^(?=.*0x200004\w\w).*stack overflow/],
      survived: ['no-signal', /in waiting/],
    },
  },
  riscv64: {
    flags: [
      '--target=riscv64-none-elf',
      '-DNOWHERE=0xead0000',
      '-mcmodel=medany',
      '-Wl,--section-start=.vectors=0x80000000,-Ttext=0x80000100',
    ],
    qemu: ['qemu-system-riscv64', '-M', 'virt', '-bios', 'none'],
    faults: {
      load: ['bus-error', /^A load access fault was taken in load \(hard-faults.c:7\): the address was 0xead0000/],
      store: ['bus-error', /^A store access fault was taken in store \(hard-faults.c:29\)/],
      call: ['bad-jump', /^An instruction access fault was taken at 0x0/],
      undefined: ['illegal-instruction', /in undefined \(hard-faults.c:28\)/],
      system_call: ['no-signal', /in waiting/],
      survived: ['no-signal', /in waiting/],
    },
  },
};

for (const [cpu, { flags, qemu, faults }] of Object.entries(BOARDS)) {
  describe(`a fault of firmware on ${cpu}`, () => {
    for (const [fault, [kind, summary]] of Object.entries(faults)) {
      it(fault, async () => {
        const common = ['-g', '-O1', '-w', '-nostdlib', '-fuse-ld=lld', '-Wl,-n,-e,reset', `-DFAULT=${fault}`];
        const program = compile('clang-19', [...flags, ...common, fixture('programs/hard-faults.c')]);
        const remote = `127.0.0.1:${await freePort()}`;
        const quiet = ['-display', 'none', '-monitor', 'none', '-serial', 'none', '-nic', 'none'];
        start(qemu[0], [...qemu.slice(1), ...quiet, '-kernel', program, '-S', '-gdb', `tcp:${remote}`]);
        const debuggee = await attach(remote, { program, remoteTimeout: 60 });
        await debuggee.runTo('waiting');

        const { target, reporter, registers } = debuggee;
        const { architecture, process, memory, modules } = target;
        const [faultingThread] = target.threads();
        const stopped = { architecture, process, memory, modules, faultingThread, regions: () => target.regions() };
        const cause = await causeOf(stopped, new Unwinder(target, reporter).stackOf(registers));
        assert.match(cause.summary, summary);
        if (kind) assert.equal(cause.kind, kind);
      });
    }
  });
}
