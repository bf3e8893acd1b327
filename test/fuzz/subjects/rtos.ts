// The tasks of FreeRTOS and Zephyr, with damage in RAM or in the debug information that lays them out.
import { readFileSync, writeFileSync } from 'node:fs';
import { lazy } from '../../../adapter/base/lazy';
import { ElfFile } from '../../../adapter/elf/elf-file';
import { buildReport } from '../../../adapter/report/build-report';
import { scratchFile } from '../../support/fixtures';
import { RTOS_DUMPS, rtosLaunch, withDump } from '../../support/rtos';
import { mutateBytes } from '../mutations';
import { request } from './inspection';

const launches = lazy(() => RTOS_DUMPS.map(rtosLaunch));
const damagedFile = lazy(() => scratchFile('damaged', ''));

const examine = (launch) =>
  request(() => withDump(launch, ({ target, sources }, reporter) => buildReport(target, sources, reporter)));

function damagedMemory(random) {
  const launch = random.pick(launches());
  const [image] = launch.memoryImages;
  const ram = readFileSync(image.file);
  const places = Array.from({ length: ram.length >> 2 }, (_, index) => 4 * index);
  // Most words are zero or the fill of a stack.
  const used = places.filter((place) => ![0, 0xa5a5a5a5, 0xaaaaaaaa].includes(ram.readUInt32LE(place)));
  for (let count = 1 << random.below(6); count > 0; count--) {
    const [place, other] = [random.pick(used), random.pick(used)];
    const nearby = ram.readUInt32LE(place) + 4 * (random.below(9) - 4);
    const value = random.pick([0, 1, -1, -4, 1 << 31, nearby, ram.readUInt32LE(other), Number(image.address) + other]);
    ram.writeUInt32LE(value >>> 0, place);
  }
  writeFileSync(damagedFile(), random.oneIn(10) ? ram.subarray(0, 1 + random.below(ram.length)) : ram);
  return examine({ ...launch, memoryImages: [{ ...image, file: damagedFile() }] });
}

function damagedLayouts(random) {
  const launch = random.pick(launches());
  const [bytes, file] = [readFileSync(launch.program), ElfFile.open(launch.program)];
  const { offset, size } = file.section(random.pick(['.debug_info', '.debug_info', '.debug_abbrev', '.symtab']));
  file.close();
  for (let count = random.few(); count > 0; count--)
    mutateBytes(bytes.subarray(offset, offset + size), 'little', random);
  writeFileSync(damagedFile(), bytes);
  return examine({ ...launch, program: damagedFile() });
}

export const rtosSubjects = [
  { name: "an RTOS's memory", share: 1, run: damagedMemory },
  { name: "an RTOS's layouts", share: 1, run: damagedLayouts },
];
