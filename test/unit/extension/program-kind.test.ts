import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { programKind } from '../../../src/debug/program-kind';
import { corePath, fixture, projectRoot, scratchFile } from '../../support/fixtures';

const example = (path) => join(projectRoot, 'examples', path);

describe('the simulator that fits a file', () => {
  it('follows from its CPU', async () => {
    assert.deepEqual(await programKind(example('msp430/blink.elf')), { cpu: 'MSP430', simulator: 'msp430' });
    assert.deepEqual(await programKind(example('sve-loop/loop')), { cpu: 'AArch64', simulator: 'qemu' });
    assert.deepEqual(await programKind(fixture('sysroots/arm/app/faults')), { cpu: 'Arm', simulator: 'qemu' });
  });

  it('is a board that has memory where firmware lies', async () => {
    const firmware = readFileSync(example('board/console.elf'));
    const boardsAt = async (address) => {
      // `p_vaddr` and `p_paddr` of its one segment.
      for (const field of [8, 12]) firmware.writeUInt32LE(address, firmware.readUInt32LE(28) + field);
      return (await programKind(scratchFile('moved', firmware)))?.boards.map(({ machine }) => machine);
    };
    assert.equal((await boardsAt(0))[0], 'mps2-an386');
    assert.deepEqual(await boardsAt(0x08000000), ['netduinoplus2', 'netduino2', 'stm32vldiscovery']);
    assert.equal(await boardsAt(0x08004000), undefined);
    assert.equal(await boardsAt(0x60000000), undefined);
  });

  it('is none for a CPU that cannot be stepped, a core, a script or a folder', async () => {
    const files = ['msp430/build', 'msp430'].map(example);
    for (const path of [...files, fixture('sysroots/s390x/app/values'), corePath('aarch64-saxpy')])
      assert.equal(await programKind(path), undefined, path);
  });

  it('is none for a program that is cut short in its headers', async () => {
    const program = readFileSync(example('sve-loop/loop'));
    for (let length = 0; length < 80; length++)
      assert.equal(await programKind(scratchFile('cut', program.subarray(0, length))), undefined);
  });
});
