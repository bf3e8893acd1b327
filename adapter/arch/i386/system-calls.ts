import type { SystemCallAbi } from '../linux/blocking-calls';

export const systemCalls: SystemCallAbi = {
  names: `
    restart_syscall=0 read=3 write=4 open=5 pause=29 ioctl=54 fcntl=55 socketcall=102 wait4=114 ipc=117 fsync=118
    select=142 flock=143 readv=145 writev=146 fdatasync=148 nanosleep=162 poll=168 rt_sigtimedwait=177 rt_sigsuspend=179
    pread64=180 fcntl=221 futex=240 io_getevents=247 epoll_wait=256 clock_nanosleep=267 mq_timedreceive=280 waitid=284
    openat=295 pselect6=308 ppoll=309 epoll_pwait=319 recvmmsg=337 connect=362 accept4=364 sendto=369 sendmsg=370
    recvfrom=371 recvmsg=372 msgrcv=401`,
  // A call through the vDSO's `sysenter` also returns to just after an `int $0x80`.
  instructions: ['cd80'],
  number: 'eax',
  arguments: ['ebx', 'ecx', 'edx', 'esi'],
  result: 'eax',
  replaced: 'orig_eax',
};
