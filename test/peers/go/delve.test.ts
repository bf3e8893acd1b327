// Every frame of every goroutine, and each number and string that both debuggers can read, beside Delve's.
import assert from 'node:assert/strict';
import { contentsOf } from '../../../adapter/values/formatters';
import { scopesOf } from '../../../adapter/values/scopes';
import { goCrash, goroutinesOf, withSession } from '../../support/go';
import { run } from '../support/tools';

function delve({ program, coreFile }, commands) {
  const input = `${commands.join('\n')}\n`;
  const output = run(
    'dlv',
    ['--allow-non-terminal-interactive', '--check-go-version=false', 'core', program, coreFile],
    {
      input,
    },
  );
  return output.split('(dlv) ').slice(1, 1 + commands.length);
}

const framesIn = (text) =>
  [...text.matchAll(/^ *(\d+) +0x([\da-f]+) in (\S+)/gm)].map(([, level, pc, name]) => ({
    level,
    key: `${name} ${BigInt(`0x${pc}`)}`,
  }));

/** What both write alike: a number, a truth value, a plain string, or the length of a slice. */
function comparable(row) {
  const text = row.text();
  if (/^(-?\d+|true|false|"[\w .:-]{0,60}")$/.test(text)) return text;
  const isSlice = row.typeName.startsWith('[]') && text.startsWith('size=');
  return isSlice ? `len: ${contentsOf(row.value, 'everywhere').count},` : undefined;
}

for (const cpu of ['x86_64', 'aarch64']) {
  for (const kind of ['unoptimised', 'optimised']) {
    describe(`Go beside Delve: ${cpu}, ${kind}`, () => {
      for (const how of cpu === 'x86_64' && kind === 'unoptimised' ? ['index', 'parked'] : ['parked']) {
        it(`has the same goroutines, frames and variables: ${how}`, () => {
          const { launch } = goCrash('shop', cpu, kind, how);
          return withSession(launch, (session) => {
            const goroutines = goroutinesOf(session).map((thread) => ({ thread, number: thread.name.split(' ')[1] }));
            const [list, ...stacks] = delve(launch, [
              'goroutines',
              ...goroutines.map(({ number }) => `goroutine ${number} bt`),
            ]);
            const listed = [...list.matchAll(/Goroutine (\d+) -/g)].map(([, number]) => number);
            assert.deepEqual(goroutines.map(({ number }) => number).sort(), listed.sort());

            const places = goroutines.flatMap(({ thread, number }, index) => {
              const ours = session.stacks.of(thread.id).frames();
              const theirs = framesIn(stacks[index]);
              // Delve does not get past a signal's frame on AArch64, and in Go's own handler it skips some.
              if (ours.some(({ kind }) => kind === 'signal') && !theirs.some(({ key }) => key.startsWith('main.')))
                return [];
              const keyed = ours.map((frame) => ({ frame, key: `${frame.name} ${frame.pc}` }));
              const isUsers = ({ key }) => thread.isSwitchedOut || key.startsWith('main.');
              const [ourKeys, theirKeys] = [keyed, theirs].map((frames) =>
                frames.filter(isUsers).map(({ key }) => key),
              );
              assert.deepEqual(ourKeys, theirKeys, thread.name);
              return theirs
                .filter(isUsers)
                .map(({ level }, at) => ({ number, level, frame: keyed.filter(isUsers)[at].frame }));
            });
            const commands = places.flatMap(({ number, level }) =>
              ['args', 'locals'].map((command) => `goroutine ${number} frame ${level} ${command}`),
            );
            const answers = delve(launch, commands);
            let compared = 0;
            for (const [index, { frame }] of places.entries()) {
              const lines = (answers[2 * index] + answers[2 * index + 1]).split('\n');
              const locals = scopesOf({ debuggee: session.target, frame }).find(({ kind }) => kind === 'locals');
              for (const row of locals?.children() ?? []) {
                const [ours, theirs] = [comparable(row), lines.find((each) => each.startsWith(`${row.name} = `))];
                if (ours === undefined || theirs === undefined || theirs.includes('unreadable')) continue;
                const [whole, inParentheses] = [`${row.name} = ${ours}`, `(${ours})`];
                const isSame = ours.startsWith('len')
                  ? theirs.includes(ours)
                  : theirs === whole || theirs.endsWith(inParentheses);
                assert.ok(isSame, `in ${frame.name}, ${whole}, and Delve has ${theirs}`);
                compared++;
              }
            }
            assert.ok(
              places.length >= 8 && compared >= (kind === 'optimised' ? 2 : 7),
              `${places.length} frames, ${compared} values`,
            );
          });
        });
      }
    });
  }
}
