// The bare-metal dumps of test/fixtures/rtos.
import { readFileSync } from 'node:fs';
import { CollectingReporter } from '../../adapter/base/reporter';
import { Session } from '../../adapter/session/session';
import { FileFinder } from '../../adapter/symbols/files/file-finder';
import { openBareMetalDump } from '../../adapter/targets/bare-metal/open-bare-metal';
import { fixture, scratchFile } from './fixtures';

export const RTOS_DUMPS = ['freertos-arm', 'freertos-riscv32', 'zephyr-arm', 'zephyr-riscv32'];

const CPUS = { arm: { link: 'lr', ram: 0x20000000 }, riscv32: { link: 'ra', ram: 0x80010000 } };

export function rtosLaunch(name) {
  const cpu = name.split('-')[1];
  const { link, ram } = CPUS[cpu];
  const path = (ending) => fixture('rtos', `${name}.${ending}`);
  const registers = JSON.stringify(scratchFile('registers', readFileSync(path('registers'))));
  const set = `set Stop {\n cpu ${cpu}\n from file ${registers}\n pc, sp, ${link}\n}\n`;
  return {
    program: path('elf'),
    memoryImages: [{ file: path('ram'), address: BigInt(ram) }],
    regsets: [scratchFile('stop.regset', set)],
  };
}

export async function withDump(launch, use) {
  const reporter = new CollectingReporter();
  const session = new Session(launch, openBareMetalDump(launch, new FileFinder(launch, reporter), reporter), reporter);
  try {
    return await use(session, reporter);
  } finally {
    session.close();
  }
}
