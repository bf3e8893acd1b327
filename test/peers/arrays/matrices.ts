import { join } from 'node:path';
import { compile, crash } from '../support/tools';

/** A launch configuration for a fresh core of matrices.cpp. */
export function matricesLaunch(args = []) {
  const program = compile('g++', ['-g', '-O0', '-I/usr/include/eigen3', join(__dirname, 'matrices.cpp')]);
  return { program, coreFile: crash(program, args), debugPaths: [] };
}
