import assert from 'node:assert/strict';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { openLive } from '../../../adapter/session/open-live';
import { completions } from '../../../adapter/values/completions';
import { evaluate } from '../../../adapter/values/evaluate';
import { fixture } from '../../support/fixtures';

describe("a target's own device", () => {
  it('gives registers that need no peripheral in their name, and takes its key in a write of a field', async () => {
    const fields = [{ name: 'HOLD', position: 7, width: 1 }];
    const writeKey = { mask: 0xff00n, value: 0x5a00n };
    const members = [{ kind: 'register', name: 'GUARD', address: 0x200n, size: 2, fields, writeKey }];
    const peripherals = [{ kind: 'group', name: 'DOG', address: 0x200n, members }];
    const configuration = { simulator: 'msp430' as const, program: fixture('firmware/sieve.elf') };
    const session = await openLive(configuration, new CollectingReporter(), () => {});
    const debuggee = Object.assign(session.target, { device: () => ({ name: 'X', peripherals, hasBareNames: true }) });
    const text = async (expression) => (await evaluate(expression, { debuggee })).text();
    try {
      assert.equal(await text('GUARD = 0x6901'), '0x6901');
      assert.equal(await text('$GUARD.HOLD = 1'), '1');
      assert.equal(await text('$DOG.GUARD'), '0x5a81 [HOLD]');
      assert.equal((await completions('GUAR', { debuggee }))[0].label, 'GUARD');
    } finally {
      session.close();
    }
  });
});
