import assert from 'node:assert/strict';
import { normalisedBuildPath } from '../../../adapter/dwarf/build-paths';

describe('a path at build time', () => {
  for (const [written, meant] of [
    ['C:\\Work\\proj\\Debug/../Src/start.c', 'C:/Work/proj/Src/start.c'],
    ['C:/Work/proj/Debug/..\\Src\\start.c', 'C:/Work/proj/Src/start.c'],
    ['D:\\Debug/../../start.c', 'D:/start.c'],
    ['\\\\server\\share\\Debug/../start.c', '//server/share/start.c'],
    ['./Debug/..\\Src\\start.c', 'Src/start.c'],
    ['/build/odd\\name/obj/../start.c', '/build/odd\\name/start.c'],
  ]) {
    it(`${written} is ${meant}`, () => assert.equal(normalisedBuildPath(written), meant));
  }
});
