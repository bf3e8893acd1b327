import type { SystemCallAbi } from '../linux/blocking-calls';

export const systemCalls: SystemCallAbi = {
  names: `
    read=0 write=1 open=2 poll=7 ioctl=16 pread64=17 readv=19 writev=20 select=23 pause=34 nanosleep=35 connect=42
    accept=43 sendto=44 recvfrom=45 sendmsg=46 recvmsg=47 wait4=61 semop=65 msgrcv=70 fcntl=72 flock=73 fsync=74
    fdatasync=75 rt_sigtimedwait=128 rt_sigsuspend=130 futex=202 io_getevents=208 restart_syscall=219 semtimedop=220
    clock_nanosleep=230 epoll_wait=232 mq_timedreceive=243 waitid=247 openat=257 pselect6=270 ppoll=271 epoll_pwait=281
    accept4=288 recvmmsg=299`,
  instructions: ['0f05'],
  number: 'rax',
  arguments: ['rdi', 'rsi', 'rdx', 'r10'],
  result: 'rax',
  replaced: 'orig_rax',
};
