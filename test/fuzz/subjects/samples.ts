// The fixtures that inputs are made from.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { bufferSource } from '../../../adapter/binary/byte-source';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { openCore } from '../../../adapter/targets/core/open-core';
import { coreBytes, fixture, scratchFolder } from '../../support/fixtures';
import { folderWith } from '../../support/folders';

const PROGRAM_OF_CORE = {
  'aarch64-abort': 'faults',
  'aarch64-cause-throws': 'causes',
  'aarch64-containers': 'containers',
  'aarch64-handled-old_tag-ia': 'handled',
  'aarch64-handled-wild-r': 'handled',
  'aarch64-handler': 'faults',
  'aarch64-saxpy': 'saxpy',
  'aarch64-sve-mixed': 'sve',
  'aarch64-sve-vl48': 'sve',
  'aarch64-values': 'values',
  'arm-handler': 'faults',
  'arm-values': 'values',
  'x86_64-containers': 'containers',
  'x86_64-nullcall': 'faults',
  'x86_64-threads': 'faults',
  'x86_64-values': 'values',
  'x86_64-values-clang': 'values-clang',
  'x86_64-values-dwarf4': 'values-dwarf4',
};

/** A scratch copy of a program and the debug files that go with it. The program is the first. */
const buildOf = (...paths) =>
  lazy(() => {
    const files = paths.map((path) => [basename(path), readFileSync(path)]);
    const folder = folderWith(Object.fromEntries(files));
    return { folder, files, program: join(folder, files[0][0]) };
  });

export const withPrograms = Object.entries(PROGRAM_OF_CORE).map(([name, program]) => ({
  name,
  core: lazy(() => coreBytes(name)),
  build: buildOf(fixture('sysroots', name.split('-')[0], 'app', program)),
}));

export const sampleNamed = (wanted) => withPrograms.find(({ name }) => name === wanted);

export const debugFormats = [
  ['gcc-dwarf64'],
  ['gcc-type-units'],
  ['gcc-dwo', 'values.dwo'],
  ['gcc-dwz', 'shared'],
  ['clang-names'],
  ['clang-dwp', 'values.dwp'],
].map(([format, ...others]) => ({
  core: sampleNamed(format.startsWith('gcc') ? 'x86_64-values-dwarf4' : 'x86_64-values-clang').core,
  build: buildOf(...['values', ...others].map((name) => fixture('debug-formats', format, name))),
}));

export const firmware = ['firmware/sieve.elf', 'firmware/sieve-nodebug.elf', 'msp430x/large.elf'].map((path) =>
  buildOf(fixture(path)),
);

export const allCores = [
  ...withPrograms,
  ...[
    'aarch64-sve-fpsimd',
    'i386-registers',
    'arm-registers',
    'riscv64-registers',
    'ppc64le-registers',
    'x86_64-avx512',
    'x86_64-gcore',
    's390x-values',
    'sme-registers',
  ].map((name) => ({
    name,
    core: lazy(() => coreBytes(name)),
  })),
];

const emptyFolder = lazy(scratchFolder);

/** Finds nothing but `program`, so that a run is the same on every machine. */
export function finderOf(program, reporter) {
  return new FileFinder({ program, sysroot: emptyFolder(), debugPaths: [], allowBuildIdMismatch: true }, reporter);
}

export function openSample(core, program, reporter = new CollectingReporter()) {
  return openCore(bufferSource('core', core), { finder: finderOf(program, reporter), reporter });
}
