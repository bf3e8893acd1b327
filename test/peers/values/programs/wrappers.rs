// The values that comments state are checked in the core.
use std::{borrow::Cow, collections::LinkedList, ffi::CString, fmt::Debug, sync::{Mutex, RwLock}};

#[derive(Debug)]
struct Point { x: i32, y: i32 }

#[inline(never)]
fn stop<T>(kept: T) -> T {
    if std::env::args().count() > 0 { std::process::abort() }
    kept
}

#[inline(never)]
fn hold(shape: Box<dyn Debug>) {
    let name = CString::new("north").unwrap();
    let borrowed = name.as_c_str();
    let hops: LinkedList<u8> = [8, 9].into_iter().collect();
    let nowhere: LinkedList<u64> = LinkedList::new();
    let (idle, busy, read) = (Mutex::new(3u8), Mutex::new(Point { x: 1, y: 2 }), RwLock::new(4));
    let (guard, reader) = (busy.lock().unwrap(), read.read().unwrap());
    let (lent, own): (Cow<str>, Cow<[i32]>) = ("south".into(), vec![1, 2].into());
    // in hold:
    // name => "north"
    // hops => size=2 {8, 9}
    // nowhere => size=0 {}
    // idle => 3
    // busy => {x = 1, y = 2} (locked)
    // read => 4 (locked)
    // guard.y => 2
    // reader => 4
    // borrowed => "north"
    // lent => "south" (borrowed)
    // own => size=2 {1, 2} (owned)
    // own[1] => 2
    // shape.y => 6
    stop((borrowed, &hops, &nowhere, &idle, &guard, &reader, &lent, &own, &shape));
}

fn main() { hold(Box::new(Point { x: 5, y: 6 })) }
