import type { Rules } from '../language';
import { compute, GO_PRECEDENCE } from './expressions';
import { findValue, locals, variable } from './names';
import { readType } from './types';

export const GO_RULES: Rules = {
  hasBool: true,
  precedence: GO_PRECEDENCE,
  compute,
  findValue,
  locals,
  variable,
  readType,
};
