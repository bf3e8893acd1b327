import type { FaultRules } from '../faults';

/** In `struct rt_sigframe`, 48 bytes of `struct ucontext` lie between the `siginfo_t` and the PSW's address. */
export const faultRules: FaultRules = { signalFrame: { spOffset: 128n, siginfoAt: (at) => at - 48n - 128n } };
