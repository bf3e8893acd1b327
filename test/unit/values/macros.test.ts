import assert from 'node:assert/strict';
import { Expression } from '../../../adapter/values/evaluate';
import { expandMacros } from '../../../adapter/values/expression/preprocessor';
import { macrosFrom, SOUND_MACROS } from '../../support/macro-lists';

describe('a list of macros', () => {
  for (const [form, bytes] of Object.entries(SOUND_MACROS)) {
    it(`in .debug_${form} gives each macro its scope`, () => {
      const macros = macrosFrom(form, bytes, assert.ifError);
      const defined = (path, line) => ['A', 'B', 'C'].filter(macros.at({ path, line })).join('');
      assert.deepEqual(
        [1, 2, 3, 6, 7].map((line) => defined('/a.c', line)),
        ['', 'A', 'ABC', 'ABC', 'BC'],
      );
      assert.equal(defined('/b.h', 2), 'AB');
      assert.equal(defined('/generated.y', 2), 'BC');
    });
  }

  it('that imports itself is warned of', () => {
    const warnings = [];
    assert.equal(
      macrosFrom('macro', [5, 0, 0, 7, 0, 0, 0, 0, 0], ({ message }) => warnings.push(message)),
      undefined,
    );
    assert.match(warnings.join(), /^\.debug_macro: lists of macros import each other too deeply/);
  });
});

describe('the syntax of an expression', () => {
  it('is checked at once, except in what may be the arguments of a macro', () => {
    assert.doesNotThrow(() => new Expression('(OWNER(f(p), struct node, link))->key == 1'));
    for (const text of ['f(1) +', 'f(1', '(1 +) * f(2)']) assert.throws(() => new Expression(text), /Expected/);
  });
});

describe('macro replacement', () => {
  const definitions = new Map(
    Object.entries({
      SELF: ' SELF + 1',
      PING: ' PONG',
      PONG: ' PING',
      N: ' 4',
      MINUS: ' -1',
      ID: '(x) x',
      CALL: ' ID',
      QUOTE: '(x) #x',
      QUOTED: '(x) QUOTE(x)',
      JOIN: '(a,b) a ## b',
      ALL: '(...) f(__VA_ARGS__)',
      NAMED: '(a,rest...) f(a, ## rest)',
      MAYBE: '(a,...) f(a __VA_OPT__(+ g(__VA_ARGS__)))',
      DOUBLE: '(x) x x',
    }),
  );
  const expand = (text) => expandMacros(text, (name) => definitions.get(name));

  // As `cpp -P` gives them, but for white space.
  const expected = {
    SELF: 'SELF + 1',
    PING: 'PING',
    'CALL(N) + ID': '4 + ID',
    '-MINUS': '- -1',
    'ID((1, 2))': '(1, 2)',
    'QUOTE(N  + "a\\n")': '"N + \\"a\\\\n\\""',
    'QUOTED(N)': '"4"',
    'JOIN(N, 1) JOIN(, N) JOIN(MIN, US)': 'N1 4 -1',
    'ALL() ALL(1, N)': 'f() f(1, 4)',
    'NAMED(1) NAMED(1, 2, N)': 'f(1) f(1, 2, 4)',
    'MAYBE(1) MAYBE(1, 2)': 'f(1) f(1 + g(2))',
    '"N" + N': '"N" + 4',
  };
  for (const [text, result] of Object.entries(expected)) it(`of ${text}`, () => assert.equal(expand(text), result));

  it('ends one that doubles at every level', () =>
    assert.throws(() => expand(`${'DOUBLE('.repeat(40)}1${')'.repeat(40)}`), /more than 100000 steps/));
});
