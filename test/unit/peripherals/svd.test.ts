import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { surroundingsOf } from '../../../adapter/peripherals/bits';
import { registersIn } from '../../../adapter/peripherals/peripherals';
import { readSvd } from '../../../adapter/peripherals/svd/read-svd';
import { SvdFile } from '../../../adapter/peripherals/svd/svd-file';
import { fixture, scratchFile } from '../../support/fixtures';

const chip = readFileSync(fixture('svd/chip.svd'), 'utf8');
const read = (text) => readSvd(scratchFile('x.svd', text));
const lineOf = (text) => chip.slice(0, chip.indexOf(text)).split('\n').length;

function registers({ device }) {
  const entries = Array.from(registersIn(device.peripherals), ([register, parts]) => [
    parts.map(({ name }) => name).join('.'),
    register,
  ]);
  return Object.fromEntries(entries);
}

const bits = ({ fields }) => fields.map(({ name, position, width }) => `${name}@${position}+${width}`).join(' ');

describe('an SVD file', () => {
  it('places derived peripherals, lists, arrays and clusters', () => {
    const contents = read(chip);
    assert.deepEqual(contents.warnings, []);
    const all = registers(contents);
    const places = ['UART0.DATA', 'UART1.FLAGS', 'UART1.CTRL2', 'DMA.CH.[1].COUNT', 'DMA.CH.[1].FIFO.[1]', 'PC.DOUT'];
    assert.deepEqual(
      places.map((name) => [all[name].address, all[name].size]),
      [
        [0x1000n, 1],
        [0x2008n, 2],
        [0x2014n, 4],
        [0x3032n, 2],
        [0x303cn, 2],
        [0x4204n, 4],
      ],
    );
    assert.deepEqual(
      contents.device.peripherals.map(({ description }) => description),
      ['A serial port', 'A serial port', undefined, 'Port A', 'Port B', 'Port C'],
    );
  });

  it('reads fields in each notation, derived and in lists', () => {
    const all = registers(read(chip));
    assert.equal(bits(all['UART1.CTRL2']), 'TXEN@0+1 PARITY@1+3 RXPARITY@4+3 FLUSH@8+1');
    assert.equal(bits(all['PA.DIN']), 'PIN6@12+2 PIN7@14+2');
    const lost = all['UART0.FLAGS'].fields[1];
    assert.deepEqual([lost.name, lost.position, lost.width, lost.writeEffect], ['LOST', 1, 1, 'oneToClear']);
  });

  const MISTAKES = [
    ['<addressOffset>4<', '<addressOffset>four<', /"four", which is not a number. The register "CTRL" is left out/],
    ['derivedFrom="UART0">', 'derivedFrom="UART9">', /"UART9", which the file does not have/],
    ['<dimIndex>A-C', '<dimIndex>A-D', /<dimIndex> is "A-D", but <dim> is 3/],
    ['[6:4]', '[4:6]', /no register has bits 4 down to 6. The field "RXPARITY"/],
    ['<access>read-only</access></field>', '<access>secret</access></field>', /<access> is "secret"/],
  ];
  for (const [right, wrong, message] of MISTAKES) {
    it(`gives the line of ${wrong}, and keeps the rest`, () => {
      const contents = read(chip.replace(right, wrong));
      assert.match(contents.warnings[0], message);
      assert.match(contents.warnings[0], new RegExp(`x.svd:${lineOf(right)}: `));
      assert.ok(registers(contents)['DMA.CH.[0].COUNT']);
    });
  }

  it('is not used if it is not XML, is not an SVD file, or is missing', () => {
    const broken = read(chip.replace('</enumeratedValues>', '</values>'));
    assert.equal(broken.device, undefined);
    assert.match(broken.warnings[0], new RegExp(`x.svd: .*line ${lineOf('</enumeratedValues>')},.* is not used`));
    assert.match(read('<html/>').warnings[0], /x.svd:1: it starts with "html"/);
    assert.match(readSvd('/nowhere/x.svd').warnings[0], /x.svd.* is not used/);
  });

  it('ends circles of derivation and arrays of arrays', () => {
    assert.match(read(chip.replace('<peripheral>', '<peripheral derivedFrom="UART1">')).warnings[0], /in a circle/);
    const nested = chip.replace('<name>CH[%s]</name>', '$&<cluster derivedFrom="DMA.CH"><name>IN</name></cluster>');
    assert.match(read(nested).warnings[0], /nested over 16 deep/);
    const huge = chip.replaceAll('<dim>2</dim><dimIncrement>0x20', '<dim>70000</dim><dimIncrement>0x20');
    assert.match(read(huge).warnings[0], /<dim> must be from 1 to 65536/);
  });

  it('is read in the background when it is large, and at once when it is needed', async () => {
    const path = scratchFile('x.svd', `${chip.replace('A-C', 'A-D')}<!--${' '.repeat(1 << 20)}-->`);
    const reporter = new CollectingReporter();
    const waited = new SvdFile(path, reporter);
    assert.deepEqual([waited.isLoading, reporter.warnings], [true, []]);
    while (waited.isLoading) await new Promise((resolve) => setTimeout(resolve, 10));
    assert.match(reporter.warnings[0], /<dimIndex>/);
    assert.deepEqual(new SvdFile(path, reporter).device(), waited.device());
  });
});

describe('writing one field', () => {
  // What a bit becomes, from what it was and what is written (CMSIS-SVD, modifiedWriteValues).
  const HARDWARE = {
    modify: (_, written) => written,
    oneToClear: (old, written) => (written ? 0 : old),
    oneToSet: (old, written) => (written ? 1 : old),
    oneToToggle: (old, written) => (written ? 1 - old : old),
    zeroToClear: (old, written) => (written ? old : 0),
    zeroToSet: (old, written) => (written ? old : 1),
    zeroToToggle: (old, written) => (written ? old : 1 - old),
  };

  it('leaves every other as it was', () => {
    const effects = fc.array(fc.constantFrom(...Object.keys(HARDWARE)), { minLength: 8, maxLength: 8 });
    const property = fc.property(effects, fc.nat(255), fc.nat(7), (effects, old, target) => {
      const fields = effects.map((writeEffect, position) => ({
        name: `F${position}`,
        position,
        width: 1,
        writeEffect,
      }));
      const { keptMask, fixed } = surroundingsOf({ size: 1, fields }, fields[target]);
      const written = (old & Number(keptMask)) | Number(fixed);
      for (const { position, writeEffect } of fields.toSpliced(target, 1)) {
        const was = (old >> position) & 1;
        assert.equal(HARDWARE[writeEffect](was, (written >> position) & 1), was);
      }
    });
    fc.assert(property, { seed: 1 });
  });

  it('is refused where any write clears another', () => {
    const fields = [
      { name: 'A', position: 0, width: 1 },
      { name: 'B', position: 1, width: 1, writeEffect: 'clear' },
    ];
    assert.throws(() => surroundingsOf({ size: 1, fields }, fields[0]), /would also clear B/);
  });
});
