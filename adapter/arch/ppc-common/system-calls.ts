import type { DataModel } from '../../binary/integers';
import type { SystemCallAbi } from '../linux/blocking-calls';

export const systemCalls = ({ byteOrder }: DataModel): SystemCallAbi => ({
  names: `
    restart_syscall=0 read=3 write=4 open=5 pause=29 ioctl=54 fcntl=55 socketcall=102 wait4=114 ipc=117 fsync=118
    select=142 flock=143 readv=145 writev=146 fdatasync=148 nanosleep=162 poll=167 rt_sigtimedwait=176 rt_sigsuspend=178
    pread64=179 fcntl=204 futex=221 io_getevents=229 epoll_wait=238 clock_nanosleep=248 mq_timedreceive=265 waitid=272 pselect6=280
    ppoll=281 openat=286 epoll_pwait=303 connect=328 accept=330 send=334 sendto=335 recv=336 recvfrom=337 sendmsg=341
    recvmsg=342 recvmmsg=343 accept4=344 semtimedop=392 msgrcv=401`,
  // sc, and scv 0
  instructions: byteOrder === 'big' ? ['44000002', '44000001'] : ['02000044', '01000044'],
  number: 'r0',
  arguments: ['r3', 'r4', 'r5', 'r6'],
  result: 'r3',
  replaced: 'orig_r3',
});
