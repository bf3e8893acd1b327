// CPython's frames and objects, against its own `traceback` and `repr`.
// CORESCOPE_PYTHONS lists more interpreters to try, with colons between them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startSession } from '../../support/dap-session';
import { projectRoot, scratchFolder } from '../../support/fixtures';
import { crash, run } from '../support/tools';

const PYTHONS = process.env.CORESCOPE_PYTHONS?.split(':') ?? ['/usr/bin/python3.11d', '/usr/bin/python3.11'];
const SCRIPT = join(__dirname, 'objects.py');

const isPython = ({ source }) => /\.py$/.test(source?.name ?? '');

for (const python of PYTHONS) {
  describe(`the core of ${python}`, () => {
    let session;
    let said;
    let coreFile;
    const valueOf = (expression) => session.valueOf(expression, 'shown');
    const rowsOf = async (parent) => (await session.children(parent)).map(({ name, value }) => `${name} ${value}`);

    before(() => {
      const answers = join(scratchFolder(), 'answers.json');
      coreFile = crash(python, [SCRIPT, answers]);
      said = JSON.parse(readFileSync(answers, 'utf8'));
    });
    beforeEach(async () => {
      session = await startSession({ coreFile });
    });

    it("has each thread's traceback among its native frames", async () => {
      const stacks = [];
      for (const { id } of (await session.request('threads')).threads) {
        const frames = await session.frames(id, 500);
        stacks.push(frames.filter(isPython).map(({ name, source, line }) => [name, source.path, line]));
        for (const [index, frame] of frames.entries()) {
          const next = frames[index + 1];
          // The evaluator's cold part has no name in a stripped file.
          if (isPython(frame) && !isPython(next)) assert.match(next.name, /^_PyEval_EvalFrameDefault|python.*\+0x/);
        }
      }
      assert.deepEqual(stacks.sort(), said.stacks.sort());
    });

    it('shows locals as repr does', async () => {
      const [locals] = await session.scopes('shown');
      const shown = Object.fromEntries((await session.children(locals)).map(({ name, value }) => [name, value]));
      assert.match(shown.many, /^\[0, 1, 2, .*, …\]$/);
      const ours = { many: shown.many, gone: '<unbound>', name: "Name('bob')", error: "KeyError('k', 2)" };
      assert.deepEqual(shown, { ...said.values, ...ours });
    });

    it('evaluates as eval does', async () => {
      const { id: frameId } = await session.frame('shown');
      for (const [expression, text] of Object.entries({ ...said.results, 'LIMIT,x': '0x4d', '$sp * 0 + LIMIT': '77' }))
        assert.equal((await session.request('evaluate', { expression, frameId })).result, text, expression);
      await assert.rejects(valueOf('order.total()'), /functions are not called/);
      await assert.rejects(valueOf('gone'), /"gone" is unbound/);
      await assert.rejects(valueOf('malloc'), /Nothing is named "malloc"/);
      await assert.rejects(valueOf('tags["size"]'), /No entry has this key/);
      assert.equal(await session.valueOf('depth', 'descend'), '0');
      const module = (await session.frames(session.threadId, 500)).find(({ name }) => name === '<module>');
      assert.equal((await session.request('evaluate', { expression: 'LIMIT', frameId: module.id })).result, '77');
    });

    it('expands containers and instances into rows that can be evaluated', async () => {
      const expanded = async (expression) => rowsOf(await session.evaluate(expression, 'shown'));
      assert.deepEqual(await expanded('order'), ['number 12', "items ['tea']"]);
      assert.deepEqual(await expanded('slotted'), ['left 5']);
      assert.deepEqual(await expanded('holes'), ["['397'] 397", "['398'] 398", "['399'] 399"]);
      for (const parent of ['tags', 'order', 'sets', 'error']) {
        for (const { evaluateName, value } of await session.children(await session.evaluate(parent, 'shown')))
          assert.equal(await valueOf(evaluateName), value, evaluateName);
      }
    });
  });
}

describe('CPython in the console', () => {
  it('tells arguments from locals, and keeps the commands that built-ins are named after', () => {
    const script = 'import os\ndef fail(a, *b, c=3, **d):\n e = 5; os.abort()\nfail("x", 2)';
    const coreFile = crash('/usr/bin/python3.11d', ['-c', script]);
    const print = (...commands) =>
      run(process.execPath, [
        join(projectRoot, 'dist/corescope.js'),
        'run',
        coreFile,
        ...commands.flatMap((command) => ['-e', command]),
      ]);
    const [, level] = /^#(\d+) .* in fail \(a='x', c=3, b=\(2,\), d=\{\}\) at <string>:3$/m.exec(print('bt'));
    assert.match(print(`frame ${level}`, 'info locals', 'p not e', 'help'), /:3\ne = 5\nFalse\n.*backtrace/s);
  });
});

describe('CPython from C', () => {
  it('shows what a PyObject pointer leads to, and keeps its members', async () => {
    const coreFile = crash('/usr/bin/python3.11d', ['-c', 'import os\ndef fail(tags): os.abort()\nfail({"a": [1]})']);
    const session = await startSession({ coreFile });
    const valueOf = (expression) => session.valueOf(expression, '_PyEval_EvalFrameDefault');
    assert.match(await valueOf('frame->f_code->co_name'), /^0x[\da-f]+ 'fail'$/);
    assert.match(await valueOf('frame->localsplus[0]'), /^0x[\da-f]+ \{'a': \[1\]\}$/);
    assert.match(await valueOf('frame->localsplus[0]->ob_type'), /<class 'dict'>$/);
    assert.match(await valueOf('(PyObject *)tstate->interp'), /<invalid: it is not a Python object>$/);
  });

  it('says what a stripped 3.11 needs, and keeps the native frames', async () => {
    const program = join(scratchFolder(), 'python3.11');
    run('objcopy', [
      '--remove-section=.note.gnu.build-id',
      '--remove-section=.gnu_debuglink',
      '/usr/bin/python3.11',
      program,
    ]);
    const session = await startSession({ coreFile: crash(program, ['-c', 'import os; os.abort()']) });
    assert.ok((await session.frames()).some(({ name }) => name.startsWith('_PyEval_EvalFrameDefault')));
    assert.match(session.output, /Python's frames cannot be listed: python3.11 has no debug information/);
  });
});
