// Cores and programs, through all that reads them: ELF, notes, symbols, DWARF, CFI, values and the diagnosis.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { buildReport } from '../../../adapter/report/build-report';
import { initialEnvironment, rankIn } from '../../../adapter/report/many/rank';
import { reportText } from '../../../adapter/report/report-text';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { SourceFinder } from '../../../adapter/symbols/files/source-finder';
import { Modules } from '../../../adapter/symbols/modules';
import { openMsp430 } from '../../../adapter/targets/msp430/simulator';
import { mutateElf } from '../elf-mutation';
import { inspect, request } from './inspection';
import { jitSubjects } from './jit';
import { minidumpSubjects } from './minidumps';
import { allCores, debugFormats, firmware, openSample, withPrograms } from './samples';

async function examine(core, program, random) {
  const reporter = new CollectingReporter();
  const dump = openSample(core, program, reporter);
  try {
    await inspect(dump, reporter, random);
    if (dump.process.auxiliaryVector) rankIn(initialEnvironment(dump.memory, dump.process.auxiliaryVector));
    if (random.oneIn(4)) await request(async () => reportText(await buildReport(dump, new SourceFinder({}), reporter)));
  } finally {
    dump.close();
  }
}

/** Gives `use` the program of a build in which one file is damaged for the while. */
async function withDamage(build, kind, random, use) {
  const { folder, files, program } = build();
  const [name, bytes] = random.pick(files);
  const damaged = mutateElf(bytes, kind, random);
  writeFileSync(join(folder, name), damaged);
  try {
    await use(program);
  } finally {
    writeFileSync(join(folder, name), bytes);
  }
}

const coreWith = (kind) => (random) => {
  const { core, build } = random.pick(allCores);
  return examine(mutateElf(core(), kind, random), build?.().program, random);
};

const programWith = (kind) => (random) => {
  const { core, build } = random.pick(random.pick([withPrograms, debugFormats]));
  return withDamage(build, kind, random, (program) => examine(core(), program, random));
};

function simulated(random) {
  return withDamage(
    random.pick(firmware),
    random.pick(['headers', 'symbols', 'dwarf', 'code']),
    random,
    async (program) => {
      const reporter = new CollectingReporter();
      const modules = new Modules(new FileFinder({ program, debugPaths: [] }, reporter), reporter);
      try {
        const { file } = modules.addFile(modules.finder.givenProgram());
        const target = openMsp430({ program: file, modules, reporter, output() {} });
        for (let steps = random.below(30); steps > 0; steps--)
          await target.resume({ kind: 'step', threadId: target.initialStop.threadId });
        await inspect(target, reporter, random);
      } finally {
        modules.finder.close();
      }
    },
  );
}

export const dumpSubjects = [
  { name: 'core headers', share: 2, run: coreWith('headers') },
  { name: 'core notes', share: 3, run: coreWith('notes') },
  { name: 'core memory', share: 2, run: coreWith('memory') },
  { name: 'program headers', share: 2, run: programWith('headers') },
  { name: 'symbols', share: 1, run: programWith('symbols') },
  { name: 'DWARF', share: 5, run: programWith('dwarf') },
  { name: 'DWARF references', share: 2, run: programWith('references') },
  { name: 'CFI', share: 2, run: programWith('cfi') },
  { name: 'firmware', share: 1, run: simulated },
  ...jitSubjects,
  ...minidumpSubjects,
];
