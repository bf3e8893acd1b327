import { GENERIC_CALLS, type SystemCallAbi } from '../linux/blocking-calls';

export const systemCalls: SystemCallAbi = {
  names: GENERIC_CALLS,
  // svc #0
  instructions: ['010000d4'],
  number: 'x8',
  arguments: ['x0', 'x1', 'x2', 'x3'],
  result: 'x0',
};
