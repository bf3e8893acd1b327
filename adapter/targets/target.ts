import type { Architecture } from '../arch/architecture';
import type { AddressRange } from '../base/search';
import type { Memory } from '../binary/memory';
import type { Device } from '../peripherals/device';
import type { RegisterCache } from '../registers/cache';
import type { Modules } from '../symbols/modules';

export interface Thread {
  /** The kernel's thread id where there is one. Never 0. */
  readonly id: number;
  readonly name?: string;
  /** Made on first use, and good until the target runs. */
  registers(): RegisterCache;
}

export interface Signal {
  /** As the target's kernel numbers it. */
  readonly number: number;
  /** `SIGSEGV` */
  readonly name: string;
  /** `Segmentation fault` */
  readonly meaning: string;
  /** `si_code`, with its name (`SEGV_MAPERR`) and meaning when they are known. */
  readonly code?: { readonly number: number; readonly name?: string; readonly meaning?: string };
  /** `si_addr`, for the signals that have one. */
  readonly address?: bigint;
  /** `si_pid`, for a signal that a process sent. */
  readonly sender?: number;
  /** The `siginfo_t`, as the kernel laid it out. */
  readonly info?: Uint8Array;
}

export interface MemoryRegion extends AddressRange {
  readonly readable: boolean;
  readonly writable: boolean;
  readonly executable: boolean;
  /** The file that is mapped here, as the target names it. */
  readonly file?: { readonly path: string; readonly offset: number };
}

/** What a program gave its crash reporter to pass on. */
export interface Annotation {
  readonly name: string;
  readonly value: string;
}

export interface ProcessInfo {
  readonly name: string;
  readonly id?: number;
  readonly commandLine?: string;
  /** As the kernel lays it out. */
  readonly auxiliaryVector?: Uint8Array;
  /** The threads are all that a dump has of an RTOS's tasks, so the kernel's own lists are not to be read. */
  readonly threadsAreTasks?: boolean;
  /** The operating system and its version, where the dump says. */
  readonly system?: string;
  readonly annotations?: readonly Annotation[];
}

/** Why firmware wrote a dump, as the dump itself records. */
export interface Panic {
  /** For a `hardware-fault`, the CPU's registers may say more. */
  readonly kind: 'abort' | 'assertion' | 'stack-overflow' | 'hardware-fault';
  /** The start of a sentence: `An assertion failed`. */
  readonly what: string;
  readonly message?: string;
  /** The functions that only pass a panic on, and are not to blame for it. */
  readonly raisedBy?: RegExp;
}

/** The allocation tags of AArch64's Memory Tagging Extension. */
export interface MemoryTags {
  /** How many bytes share a tag. */
  readonly granule: bigint;
  /** Of the memory that a pointer leads to. Nothing where it has none, or that was not saved. */
  at(pointer: bigint): number | undefined;
  ofPointer(pointer: bigint): number;
}

/** What every target offers: a stopped program to inspect. */
export interface Target {
  readonly architecture: Architecture;
  readonly process: ProcessInfo;
  readonly memory: Memory;
  readonly modules: Modules;
  threads(): readonly Thread[];
  /** Sorted by address. Empty when the target cannot tell. */
  regions(): readonly MemoryRegion[];
  memoryTags?(): MemoryTags | undefined;
  /** The peripherals that the target itself knows of, as a simulator does. */
  device?(): Device;
  /** Frees files and sockets, and ends any process that the target started. */
  close(): void;
}

/** A program that is no longer running: a core file, or a memory dump. */
export interface Dump extends Target {
  /** The thread that faulted, or else the first. */
  readonly faultingThread: Thread;
  readonly signal?: Signal;
  readonly panic?: Panic;
}
