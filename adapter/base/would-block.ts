/** Whether a read or a write failed only because a non-blocking descriptor was not ready. */
export const wouldBlock = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'EAGAIN';
