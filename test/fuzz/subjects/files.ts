// Containers, .regset files and Intel HEX.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { cpuFor } from '../../../adapter/arch/riscv-common/qemu';
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { bufferSource } from '../../../adapter/binary/byte-source';
import { decoderFor } from '../../../adapter/binary/containers/formats';
import { cacheOfImages } from '../../../adapter/registers/transfer';
import { compile } from '../../../adapter/regset-lang/compile';
import { hover, inlayHints, outline } from '../../../adapter/regset-lang/server/annotations';
import { completions } from '../../../adapter/regset-lang/server/completion';
import { parseIntelHex } from '../../../adapter/targets/bare-metal/intel-hex';
import { fixture, projectRoot } from '../../support/fixtures';
import { mutateBytes, mutateText } from '../mutations';
import { svdSubjects } from './svd';

const containers = lazy(() => {
  const gzip = gzipSync(readFileSync(fixture('firmware/sieve.elf')));
  const apport = Buffer.from(`ProblemType: Crash\nCoreDump: base64\n ${gzip.toString('base64')}\n`);
  return [
    gzip,
    apport,
    ...['zst', 'xz', 'lz4', 'bz2'].map((suffix) => readFileSync(fixture('containers', `sieve.elf.${suffix}`))),
  ];
});

async function container(random) {
  const bytes = Uint8Array.from(random.pick(containers()));
  mutateBytes(bytes, 'little', random);
  const source = bufferSource('packed', random.oneIn(4) ? bytes.subarray(0, random.below(bytes.length)) : bytes);
  await decoderFor(source)?.(source, () => {});
}

const regsets = lazy(() => {
  const read = (path) => readFileSync(join(projectRoot, path), 'utf8');
  const fromManual = [...read('docs/regset.md').matchAll(/```regset\n(.*?)```/gs)].map(([, text]) => text);
  return [read('examples/cortex-m/hardfault.regset'), read('examples/vendor-note/acme.regset'), ...fromManual];
});
const REGSET_WORDS =
  'msp430 x86_64 s390x i386 za za1hs2 zt0 zmm31 ymm0 st0 s1 q15 w3 cpsr at least sign-extended u128 ..'.split(' ');

function regset(random) {
  const text = mutateText(random.pick(regsets()), random, REGSET_WORDS);
  const file = compile(text);
  const position = { line: random.below(20), character: random.below(30) };
  for (const feature of [hover, inlayHints, outline]) feature(file, position);
  completions(text, file, position);
  if (file.problems.some(({ severity }) => severity === 'error')) return;
  for (const { architecture, layout } of file.sets) {
    const description = architecture.core.describe(layout.offered).extended(layout.declared);
    const registers = cacheOfImages(description, [{ set: layout.set, bytes: new Uint8Array(random.below(600)) }]);
    for (const register of description.registers) registers.read(register);
  }
}

/** Damages records before their checksums are made, so that the damage gets past them. */
function intelHex(random) {
  const records = [
    '020000042000',
    '0400000001020304',
    '020000021000',
    '02ffff000102',
    '0400000500000001',
    '00000001',
  ].map((text) => Buffer.from(text, 'hex'));
  mutateBytes(random.pick(records), 'big', random);
  const lines = records
    .map((bytes) => `:${Buffer.of(...bytes, -bytes.reduce((a, b) => a + b)).toString('hex')}`)
    .join('\n');
  parseIntelHex(random.oneIn(3) ? mutateText(lines, random) : lines, 'a.hex', new CollectingReporter());
}

function riscvAttributes(random) {
  const isa = 'rv64i2p1_m2p0_v1p0_zicsr2p0_zfh1p0_zvl256b1p0';
  const words = ['zvl99999999999999999999b', 'zbkb', 'zve32x', '_', 'p'];
  const list = Buffer.from(`\x04\x10\x05${mutateText(isa, random, words)}\0`);
  const length = (count) => Buffer.from(Uint32Array.of(count).buffer);
  const bytes = Buffer.concat([
    Buffer.from('A'),
    length(list.length + 15),
    Buffer.from('riscv\0\x01'),
    length(list.length + 5),
    list,
  ]);
  if (random.oneIn(2)) mutateBytes(bytes, 'little', random);
  const file = {
    name: 'a.out',
    header: { byteOrder: 'little' },
    section: (name) => ({ name }),
    storedBytes: () => bytes,
  };
  cpuFor(file, () => (random.oneIn(2) ? ['max'] : []));
}

export const fileSubjects = [
  { name: 'RISC-V attributes', share: 1, run: riscvAttributes },
  { name: 'containers', share: 1, run: container },
  { name: '.regset', share: 2, run: regset },
  { name: 'Intel HEX', share: 1, run: intelHex },
  ...svdSubjects,
];
