import type { SystemCallAbi } from '../linux/blocking-calls';

export const systemCalls: SystemCallAbi = {
  names: `
    restart_syscall=0 read=3 write=4 open=5 pause=29 ioctl=54 fcntl=55 wait4=114 fsync=118 select=142 flock=143 readv=145
    writev=146 fdatasync=148 nanosleep=162 poll=168 rt_sigtimedwait=177 rt_sigsuspend=179 pread64=180 fcntl=221 futex=240
    io_getevents=245 epoll_wait=252 clock_nanosleep=265 mq_timedreceive=277 waitid=280 connect=283 accept=285 send=289
    sendto=290 recv=291 recvfrom=292 sendmsg=296 recvmsg=297 semop=298 msgrcv=302 semtimedop=312 openat=322 pselect6=335
    ppoll=336 epoll_pwait=346 recvmmsg=365 accept4=366`,
  // svc #0, in Thumb and in Arm code
  instructions: ['00df', '000000ef'],
  number: 'r7',
  arguments: ['r0', 'r1', 'r2', 'r3'],
  result: 'r0',
  replaced: 'orig_r0',
};
