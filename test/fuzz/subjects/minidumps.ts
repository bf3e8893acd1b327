// Minidumps and Breakpad's symbol files.
import { writeFileSync } from 'node:fs';
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { bufferSource } from '../../../adapter/binary/byte-source';
import { buildReport } from '../../../adapter/report/build-report';
import { reportText } from '../../../adapter/report/report-text';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { SourceFinder } from '../../../adapter/symbols/files/source-finder';
import { openMinidump } from '../../../adapter/targets/minidump/open-minidump';
import { openFixture, sysrootOf } from '../../support/cores';
import { scratchFile } from '../../support/fixtures';
import { minidumpOf, WINDOWS_SYMBOLS, windowsCrash } from '../../support/minidumps';
import { mutateBytes, mutateText } from '../mutations';
import { inspect, request } from './inspection';

/** The streams come before the stacks. */
const STREAMS_SIZE = 4096;
const VOCABULARY =
  'FUNC PUBLIC INLINE STACK CFI INIT WIN m .cfa: .ra: .undef .raSearch $esp $ebp $T0 ^ = @ / % 0 -1 fffffffffffff'.split(
    ' ',
  );

const symbolPath = lazy(() => scratchFile('shop.sym', ''));

const fromLinux = ['x86_64-values', 'arm-values', 'aarch64-values'].map((core) =>
  lazy(() => {
    const { dump } = openFixture(core);
    const bytes = minidumpOf(dump);
    dump.close();
    return { bytes, settings: sysrootOf(core) };
  }),
);

function fromWindows(symbols = WINDOWS_SYMBOLS) {
  writeFileSync(symbolPath(), symbols);
  return { bytes: windowsCrash(), settings: { program: symbolPath() } };
}

async function examine({ bytes, settings }, random) {
  const reporter = new CollectingReporter();
  const finder = new FileFinder({ debugPaths: [], ...settings }, reporter);
  try {
    const dump = openMinidump(bufferSource('fuzzed.dmp', bytes), { settings, finder, reporter });
    await inspect(dump, reporter, random);
    await request(async () => reportText(await buildReport(dump, new SourceFinder({}), reporter)));
  } finally {
    finder.close();
  }
}

function damagedDump(random) {
  const sample = random.pick([...fromLinux, fromWindows])();
  const bytes = Buffer.from(sample.bytes);
  mutateBytes(bytes.subarray(0, STREAMS_SIZE), 'little', random);
  return examine({ ...sample, bytes: random.oneIn(8) ? bytes.subarray(0, random.below(STREAMS_SIZE)) : bytes }, random);
}

export const minidumpSubjects = [
  { name: 'minidump', share: 2, run: damagedDump },
  {
    name: 'Breakpad symbols',
    share: 1,
    run: (random) => examine(fromWindows(mutateText(WINDOWS_SYMBOLS, random, VOCABULARY)), random),
  },
];
