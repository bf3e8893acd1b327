import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Pacer } from '../../../adapter/targets/msp430/pacer';
import { EdgeLog } from '../../../adapter/targets/msp430/peripherals/edge-log';
import { blinkFolder, simulate } from './support';

function button(options = {}) {
  const chip = simulate(join(blinkFolder, 'button.elf'), options);
  const { board } = chip.target;
  const reach = async (name, move = chip.forward) => {
    chip.breakIn(name);
    assert.equal((await move()).reason, 'breakpoint');
  };
  return { ...chip, board, reach, pin: (bit) => board.state(100).ports[0].pins[bit] };
}

describe("the MSP430's inputs", () => {
  it('are undone by going back, and repeated at the same cycle', async () => {
    const chip = button({ realTime: true });
    await chip.reach('on_timer');
    const before = chip.board.state(100);
    const running = chip.reach('on_button');
    chip.board.apply({ pin: 'P1.3', isHigh: false });
    await running;
    const [pressed, cycles] = [chip.board.state(100), chip.register('cycles')];
    assert.deepEqual([chip.pin(3).isHigh, chip.pin(3).isDriven, chip.pin(3).waveform.edges.length], [false, true, 2]);

    await chip.reach('on_timer', chip.back);
    assert.deepEqual(chip.board.state(100), before);
    await chip.reach('on_button');
    assert.deepEqual([chip.board.state(100), chip.register('cycles')], [pressed, cycles]);
  });

  it('include keys, of which none is lost', async () => {
    let type;
    const chip = button({ terminal: { readInput: (receive) => (type = receive) } });
    type(Buffer.from('abc'));
    for (let key = 0; key < 3; key++) await chip.reach('on_key');
    await chip.reach('on_timer');
    assert.match(chip.output().replace(/[^ABC]/g, ''), /ABC$/);
  });

  it('are checked', () => {
    const { board } = button();
    assert.throws(() => board.apply({ pin: 'P9.0', isHigh: true }), /no pin "P9.0"/);
    assert.throws(() => board.apply({ analogInput: 'A40', volts: 1 }), /no analog input/);
    assert.throws(() => board.apply({ analogInput: 'A1', volts: 5 }), /from 0 to 3.3 V/);
  });
});

describe("the MSP430's waveforms", () => {
  it('have an edge every half second in the example', async () => {
    const chip = button();
    for (let tick = 0; tick < 4; tick++) await chip.reach('on_timer');
    const [first, second, third] = chip.pin(0).waveform.edges;
    assert.deepEqual([second - first, third - second], [0.5, 0.5]);
  });

  it('begin where older edges are lost', () => {
    const log = new EdgeLog();
    for (let edge = 0; edge < 2000; edge++) log.record(edge, edge);
    assert.equal(log.recent(2000, 0, 2000).knownFrom, 976);
    assert.deepEqual(log.recent(500, 0, 500), { edges: [], knownFrom: 500 });
  });
});

describe('pacing', () => {
  it("follows the user's clock, and gives up a long lag", () => {
    let now = 100;
    const pacer = new Pacer(() => now);
    pacer.start(2);
    now = 103;
    assert.equal(pacer.allowed, 5);
    pacer.forgiveLag(3);
    assert.equal(pacer.allowed, 3.25);
  });
});
