import type { Rules } from '../language';
import { readType } from './types';
import { fortranLocals, fortranVariable } from './variables';

const names = () => require('./names') as typeof import('./names');
const operators = () => require('./operators') as typeof import('./operators');

export const RULES: Rules = {
  hasBool: true,
  canExtend: (text) => (require('./parser') as typeof import('./parser')).isFortran(text),
  readType,
  locals: fortranLocals,
  variable: fortranVariable,
  findValue: (name, context, asInC) => names().findFortranValue(name, context, asInC),
  findType: (name, context) => names().findFortranType(name, context),
  visibleNames: (context) => names().visibleNames(context),
  evaluate: (text, context) =>
    (require('./expressions') as typeof import('./expressions')).evaluateFortran(text, context),
  isTrue: (value) => operators().truthOf(operators().dereferenced(value)),
  assign: (target, source, context) => operators().assignInFortran(target, source, context),
  describeType: (text, context, detail) =>
    (require('./definitions') as typeof import('./definitions')).describeType(text, context, detail),
};
