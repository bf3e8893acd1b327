// QEMU before 7.2.20 swaps the halves of what is written to a Z register. test/unit/remote has a model of that, for
// when apt no longer offers one.
import assert from 'node:assert/strict';
import { useOldestQemu } from '../support/old-qemu';
import { build, launch } from './support';

for (const version of ['installed', 'oldest']) {
  describe(`writing registers under the ${version} QEMU`, () => {
    if (version === 'oldest') useOldestQemu();

    for (const flags of [['-O0'], ['-O3', '-march=armv8.2-a+sve']]) {
      it(`leaves the sum of a recorded loop as it is, at ${flags.join(' ')}`, async () => {
        const debuggee = await launch(build('aarch64', 'sum.c', '-fno-inline', ...flags));
        await debuggee.runTo('main');
        debuggee.target.history.start();
        assert.deepEqual([await debuggee.resume(), debuggee.output], [{ reason: 'exit', exitCode: 0 }, '27.5\n']);
      });
    }

    for (const order of ['little', 'big']) {
      it(`changes one lane and no other, ${order}-endian`, async () => {
        const program = build('aarch64', 'bare.c', '-nostdlib', '-static', `-m${order}-endian`);
        const debuggee = await launch(program, { vectorLength: 256 });
        const { registers } = debuggee;
        registers.write(registers.description.get('z5'), Uint8Array.of(1, 2, 3, 4), 16);
        debuggee.setRegister('p3', 0x0102);
        await debuggee.resume('step');
        assert.deepEqual(
          ['z5', 'p3'].map((name) => debuggee.register(name)),
          [0x04030201n << 128n, 0x0102n],
        );
      });
    }
  });
}
