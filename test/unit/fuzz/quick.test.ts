import assert from 'node:assert/strict';
import { runInput, subjectOf, subjects } from '../../fuzz/campaign';
import { fuzz } from '../../fuzz/supervisor';

const SEED = 1;
const INPUTS = 350;
const FURTHER_INPUTS = 40;

/** A subject with a small share gets only a few of the inputs, and by chance all of them may be refused. */
async function acceptsFurtherInput(subject) {
  for (let index = INPUTS, tried = 0; tried < FURTHER_INPUTS; index++) {
    if (subjectOf(index) !== subject) continue;
    if ((await runInput(SEED, index)) === 'accepted') return true;
    tried++;
  }
  return false;
}

describe('damaged input', () => {
  it('is accepted or refused, within the caps on time and memory', async function () {
    this.timeout(300_000);
    const { tally, findings } = await fuzz({ seed: SEED, from: 0, to: INPUTS });
    assert.deepEqual(findings, []);
    // A subject whose every input is refused at the door tests nothing behind it.
    for (const subject of subjects) {
      assert.ok(tally[subject.name].accepted > 0 || (await acceptsFurtherInput(subject)), subject.name);
    }
  });
});
