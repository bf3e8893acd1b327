import { UserError } from '../../adapter/base/errors';
import { Random } from './random';
import { codeSubjects } from './subjects/code';
import { consoleSubjects } from './subjects/console';
import { dumpSubjects } from './subjects/dumps';
import { expressionSubjects } from './subjects/expressions';
import { fileSubjects } from './subjects/files';
import { firmwareSubjects } from './subjects/firmware';
import { formatterSubjects } from './subjects/formatters';
import { fortranSubjects } from './subjects/fortran';
import { pythonSubjects } from './subjects/python';
import { remoteSubjects } from './subjects/remote';
import { rtosSubjects } from './subjects/rtos';

/** Each is `{ name, share, run(random) }`. `run` makes one damaged input and puts it through the code under test. */
export const subjects = [
  ...dumpSubjects,
  ...expressionSubjects,
  ...fileSubjects,
  ...formatterSubjects,
  ...fortranSubjects,
  ...pythonSubjects,
  ...remoteSubjects,
  ...codeSubjects,
  ...consoleSubjects,
  ...rtosSubjects,
  ...firmwareSubjects,
];

const rota = subjects.flatMap((subject) => Array(subject.share).fill(subject));

export const subjectOf = (index) => rota[index % rota.length];

/** `refused` is a `UserError`, which is how bad input should end. Any other error is a finding, and is thrown. */
export async function runInput(seed, index) {
  try {
    await subjectOf(index).run(new Random(seed, index));
    return 'accepted';
  } catch (error) {
    if (error instanceof UserError) return 'refused';
    throw error;
  }
}
