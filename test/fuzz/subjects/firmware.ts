// The dumps of ESP-IDF, Zephyr and probe-rs, raw and in logs, and memory images as text.
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { bufferSource } from '../../../adapter/binary/byte-source';
import { buildReport } from '../../../adapter/report/build-report';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { SourceFinder } from '../../../adapter/symbols/files/source-finder';
import { parseSRecords } from '../../../adapter/targets/bare-metal/s-records';
import { parseTiTxt } from '../../../adapter/targets/bare-metal/ti-txt';
import { READERS } from '../../../adapter/targets/dump/readers';
import { dumpFormatOf } from '../../../adapter/targets/dump/signatures';
import * as dumps from '../../support/firmware-dumps';
import { mutateBytes, mutateText } from '../mutations';
import { inspect, request } from './inspection';

const samples = lazy(() => {
  const [arm, riscv] = [dumps.cortexFault().program, dumps.rtosStop('freertos-riscv32').program];
  const task = dumps.riscvTask(0x80010000);
  const image = dumps.espImage(dumps.espElf([task], { hash: '12', message: 'assert failed' }));
  return [
    ['zephyr', Buffer.concat(dumps.zephyrCortexChunks()), arm],
    ['zephyrLog', dumps.zephyrLines(dumps.zephyrCortexChunks()).join('\n'), arm],
    ['probeRs', dumps.probeRsDump({ 20: 1, 64: 2 }), arm],
    ['espIdf', image, riscv],
    ['espIdf', dumps.espBinary(5, [task, task]), riscv],
    ['espIdf', dumps.espBinary(0, [dumps.xtensaTask()])],
    ['espIdfLog', dumps.espLines(image).join('\n'), riscv],
  ];
});

function damaged(sample, random) {
  if (typeof sample === 'string')
    return Buffer.from(mutateText(sample, random, ['#CD:', '#CD:END#', 'CORE DUMP START', '\n', '==']));
  const bytes = Uint8Array.from(sample);
  // Headers and registers come first.
  mutateBytes(random.oneIn(2) ? bytes.subarray(0, 256) : bytes, 'little', random);
  return bytes;
}

async function firmwareDump(random) {
  const [format, sample, program] = random.pick(samples());
  const bytes = damaged(sample, random);
  const source = bufferSource('dump', random.oneIn(4) ? bytes.subarray(0, random.below(bytes.length)) : bytes);
  const reporter = new CollectingReporter();
  const finder = new FileFinder({ program, debugPaths: [] }, reporter);
  try {
    const read = await READERS[dumpFormatOf(source) ?? format]();
    const dump = await read(source, { settings: {}, finder, reporter });
    await inspect(dump, reporter, random);
    await request(() => buildReport(dump, new SourceFinder({}), reporter));
  } finally {
    finder.close();
  }
}

/** Damages records before their checksums are made, so that the damage gets past them. */
function textImage(random) {
  const reporter = new CollectingReporter();
  if (random.oneIn(2)) return parseTiTxt(mutateText('@f000\n31 40\n00\n@fffe\n00 f0\nq\n', random), 'a.txt', reporter);
  const records = ['030000', '0512006162', '06f000000061', '030002'].map((text) => Buffer.from(text, 'hex'));
  mutateBytes(random.pick(records), 'big', random);
  const lines = records
    .map((bytes, at) => `S${'0135'[at]}${Buffer.of(...bytes, ~bytes.reduce((a, b) => a + b)).toString('hex')}`)
    .join('\n');
  return parseSRecords(random.oneIn(3) ? mutateText(lines, random) : lines, 'a.srec', reporter);
}

export const firmwareSubjects = [
  { name: 'firmware dumps', share: 3, run: firmwareDump },
  { name: 'S-records and TI-TXT', share: 1, run: textImage },
];
