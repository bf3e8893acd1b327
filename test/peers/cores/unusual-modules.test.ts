// Code that no path leads to, and cores that leave the start of each file out.
import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openDump, segmentHeaders, withNotes } from '../../support/cores';
import { scratchFile, scratchFolder } from '../../support/fixtures';
import { Inspection } from '../../support/inspection';
import { sourceFrames, withDump } from '../../support/stacks';
import { compile, crash } from '../support/tools';

const PLUGIN =
  'int deep(int n) { int twice = 2 * n; return *(volatile int *)0 + twice; }\nint enter(int n) { return deep(n + 1) + 1; }\n';

describe('a library that was loaded from a memfd', () => {
  const LOADER = `#define _GNU_SOURCE
    #include <dlfcn.h>
    #include <fcntl.h>
    #include <stdio.h>
    #include <sys/mman.h>
    #include <sys/sendfile.h>
    int main(int count, char **words) {
      char path[40];
      int file = memfd_create("anything", 0);
      sendfile(file, open(words[1], 0), 0, 1 << 24);
      sprintf(path, "/proc/self/fd/%d", file);
      return ((int (*)(int))dlsym(dlopen(path, RTLD_NOW), "enter"))(8) + 1;
    }`;

  it('is found by its build ID under any name, and by its soname in the workspace', async () => {
    const library = compile(
      'gcc',
      ['-g', '-shared', '-fPIC', '-Wl,-soname,libplug.so', scratchFile('plug.c', PLUGIN)],
      'libplug.so',
    );
    const program = compile('gcc', [scratchFile('loader.c', LOADER)]);
    const coreFile = crash(program, [library]);
    const shelf = scratchFolder();
    copyFileSync(library, join(shelf, 'renamed.bin'));
    for (const settings of [{ libraryPaths: [shelf] }, { workspaceFolders: [dirname(library)] }]) {
      await withDump({ program, coreFile, ...settings }, ({ stackOf }) =>
        assert.deepEqual(sourceFrames(stackOf()), ['deep:1', 'enter:2']),
      );
    }
  });
});

describe("code from LLVM's JIT compilers", () => {
  for (const options of ['-jit-kind=mcjit', '-jit-kind=orc -jit-linker=jitlink']) {
    it(`has names, lines and variables: ${options}`, () => {
      const source = scratchFile('hot.c', `${PLUGIN}int main(void) { return enter(8); }`);
      const bitcode = compile('clang-19', ['-g', '-c', '-emit-llvm', source], 'hot.bc');
      return withDump({ coreFile: crash('lli-19', [...options.split(' '), bitcode]) }, async ({ dump, stackOf }) => {
        assert.deepEqual(sourceFrames(stackOf()), ['deep:1', 'enter:2', 'main:3']);
        assert.equal(await new Inspection(dump).text('twice'), '18');
      });
    });
  }
});

describe("a core that has only the written pages of each file, as an old gcore's has", () => {
  const NT_FILE = 0x46494c45;

  /** Takes the mappings that were never written out of the segments and out of NT_FILE. */
  function asOldGcore(original) {
    const dropped = new Set();
    const core = withNotes(original, (note) => {
      if (note.type !== NT_FILE) return note;
      const { body } = note;
      const count = body.readUInt32LE(0);
      const paths = body.toString('latin1', 16 + 24 * count).split('\0');
      const all = paths.slice(0, count).map((path, at) => ({ path, entry: body.subarray(16 + 24 * at, 40 + 24 * at) }));
      // A file's last two mappings are its relocated constants and its data.
      const kept = all.filter(({ path }, at) => all[at + 2]?.path !== path);
      for (const mapping of all) if (!kept.includes(mapping)) dropped.add(mapping.entry.readBigUInt64LE(0));
      body.writeUInt32LE(kept.length, 0);
      const names = Buffer.from(kept.map(({ path }) => `${path}\0`).join(''));
      return { ...note, body: Buffer.concat([body.subarray(0, 16), ...kept.map(({ entry }) => entry), names]) };
    });
    for (const at of segmentHeaders(core)) if (dropped.has(core.readBigUInt64LE(at + 16))) core.writeUInt32LE(0, at);
    return core;
  }

  for (const flag of ['-pie', '-no-pie']) {
    it(`places every module, with its file or without: ${flag}`, () => {
      const source = scratchFile('main.c', `${PLUGIN}int main(void) { return enter(8); }`);
      const original = readFileSync(crash(compile('gcc', [flag, source, '-Wl,--no-as-needed', '-lm'])));
      const placesIn = (core, settings) =>
        openDump(core, settings).dump.modules.all.map(({ path, start, bias }) => [path, start, bias]);
      const expected = placesIn(original, {});
      assert.equal(expected.length, 5);
      const old = asOldGcore(original);
      assert.deepEqual(placesIn(old, {}), expected);
      const elsewhere = (core) => Buffer.from(core.toString('latin1').replaceAll('/program\0', '/missing\0'), 'latin1');
      const settings = { sysroot: scratchFolder() };
      assert.deepEqual(placesIn(elsewhere(old), settings), placesIn(elsewhere(original), settings));
    });
  }
});
