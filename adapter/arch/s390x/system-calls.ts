import type { SystemCallAbi } from '../linux/blocking-calls';

export const systemCalls: SystemCallAbi = {
  names: `
    read=3 write=4 open=5 restart_syscall=7 pause=29 ioctl=54 fcntl=55 socketcall=102 wait4=114 ipc=117 fsync=118
    select=142 flock=143 readv=145 writev=146 fdatasync=148 nanosleep=162 poll=168 rt_sigtimedwait=177 rt_sigsuspend=179
    pread64=180 futex=238 io_getevents=245 epoll_wait=251 clock_nanosleep=262 mq_timedreceive=274 waitid=281 openat=288
    pselect6=301 ppoll=302 epoll_pwait=312 recvmmsg=357 connect=362 accept4=364 sendto=369 sendmsg=370 recvfrom=371
    recvmsg=372 semtimedop=392 msgrcv=401`,
  // svc
  instructions: ['0a00'],
  hasNumberInInstruction: true,
  number: 'r1',
  arguments: ['r2', 'r3', 'r4', 'r5'],
  result: 'r2',
  replaced: 'orig_r2',
};
