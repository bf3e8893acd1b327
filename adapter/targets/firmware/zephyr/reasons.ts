// `enum k_fatal_error_reason`, and Arm's `enum k_fatal_error_reason_arch`.
import { names } from '../../../registers/tables';
import type { Panic } from '../../target';

const REASONS: readonly Panic[] = [
  { kind: 'hardware-fault', what: 'The CPU took an exception (K_ERR_CPU_EXCEPTION)' },
  { kind: 'abort', what: 'An interrupt had no handler (K_ERR_SPURIOUS_IRQ)' },
  { kind: 'stack-overflow', what: 'The stack overflowed (K_ERR_STACK_CHK_FAIL)' },
  { kind: 'abort', what: 'The kernel ended a thread (K_ERR_KERNEL_OOPS)' },
  { kind: 'abort', what: 'The kernel panicked (K_ERR_KERNEL_PANIC)' },
];
/** `K_ERR_ARCH_START` */
const FIRST_CPU_REASON = 16;
const RAISED_BY = /^(?:assert_post_action|abort|__assert_func|__stack_chk_fail)$/;

/** In order, from `FIRST_CPU_REASON`. */
const CORTEX_M_FAULTS = [
  ['A MemManage fault', 'MEM', 'GENERIC STACKING UNSTACKING DATA_ACCESS INSTRUCTION_ACCESS FP_LAZY_STATE_PRESERVATION'],
  [
    'A bus fault',
    'BUS',
    'GENERIC STACKING UNSTACKING PRECISE_DATA_BUS IMPRECISE_DATA_BUS INSTRUCTION_BUS FP_LAZY_STATE_PRESERVATION',
  ],
  [
    'A usage fault',
    'USAGE',
    'GENERIC DIV_0 UNALIGNED_ACCESS STACK_OVERFLOW NO_COPROCESSOR ILLEGAL_EXC_RETURN ILLEGAL_EPSR UNDEFINED_INSTRUCTION',
  ],
  [
    'A SecureFault',
    'SECURE',
    'GENERIC ENTRY_POINT INTEGRITY_SIGNATURE EXCEPTION_RETURN ATTRIBUTION_UNIT TRANSITION LAZY_STATE_PRESERVATION LAZY_STATE_ERROR',
  ],
];

function cortexMReasons(): Panic[] {
  return CORTEX_M_FAULTS.flatMap(([fault, group, list]) =>
    names(list).map((name): Panic => ({
      kind: name === 'STACK_OVERFLOW' ? 'stack-overflow' : 'hardware-fault',
      what: `${fault} (K_ERR_ARM_${group}_${name}) was taken`,
    })),
  );
}

export function panicOf(reason: number, cpu: string): Panic {
  const what = `Zephyr recorded fatal error ${reason}`;
  if (reason < FIRST_CPU_REASON) return { ...(REASONS.at(reason) ?? { kind: 'abort', what }), raisedBy: RAISED_BY };
  const named = cpu === 'arm' ? cortexMReasons().at(reason - FIRST_CPU_REASON) : undefined;
  return named ?? { kind: 'hardware-fault', what };
}
