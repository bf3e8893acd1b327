// The launch key `visualizerFile`. The values are those in containers.cpp.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { startSession } from '../support/dap-session';
import { coreLaunch, fixture, scratchFile } from '../support/fixtures';

describe('natvis files', () => {
  const file = fixture('programs/containers.natvis');
  const text = readFileSync(file, 'utf8');
  const start = (visualizerFile) => startSession({ ...coreLaunch('aarch64-containers'), visualizerFile });

  it('come before the built-in formatters, but leave expressions their meaning', async () => {
    const session = await start(file);
    const rows = async (name) =>
      (await session.children(await session.evaluate(name, 'main')))
        .slice(0, -1)
        .map(({ name, value }) => `${name} ${value}`);
    assert.equal(await session.valueOf('prices', 'main'), '{ count=3 }');
    assert.equal(await session.valueOf('prices.size() + stock["ink"]', 'main'), '7');
    assert.match(await session.valueOf('item', 'main'), /"A title"$/);
    assert.deepEqual(await rows('stock'), ['["ink"] 4', '["paper"] 500']);
    assert.deepEqual(await rows('till'), ['[0] 60', '[1] 30', '[tills] 0x00000003']);
    assert.doesNotMatch(session.output, /natvis/);
  });

  it('are read in the encoding that they mark or declare', async () => {
    for (const bytes of [
      Buffer.from(`\ufeff${text}`, 'utf16le'),
      Buffer.from(text.replace('utf-8', 'ISO-8859-1'), 'latin1'),
    ]) {
      const session = await start(scratchFile('encoded.natvis', bytes));
      assert.equal(await session.valueOf('till', 'main'), '£60 in 4 bytes');
    }
  });

  it('that cannot be read are warned of, and the others still apply', async () => {
    const unclosed = scratchFile('unclosed.natvis', text.replace('</Synthetic>', ''));
    const session = await start([`${file}.absent`, unclosed, file]);
    assert.equal(await session.valueOf('prices', 'main'), '{ count=3 }');
    assert.match(session.output, /containers\.natvis\.absent.*Its visualizers are not used/);
    assert.match(session.output, /unclosed\.natvis: .*line 10/);
  });
});
