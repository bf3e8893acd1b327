import { GENERIC_CALLS, type SystemCallAbi } from '../linux/blocking-calls';

export const systemCalls: SystemCallAbi = {
  names: GENERIC_CALLS,
  // syscall 0
  instructions: ['00002b00'],
  number: 'a7',
  arguments: ['a0', 'a1', 'a2', 'a3'],
  result: 'a0',
  replaced: 'orig_a0',
};
