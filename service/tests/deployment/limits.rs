//! What one caller can make a holder keep.

use std::io::{Read, Write};
use std::thread::sleep;
use std::time::Duration;

use crate::harness::first_edition::{NEXT, PARKED, SLICE, ask, connect, get, put, put_claiming};
use crate::harness::{Deployment, LONG, Map, SHORT, assert_refused, from, rules};

fn lone_holder(timeout: u32) -> Deployment {
    let servers = Deployment::prepare(&Map::grid(2, 2, 0).csv(), rules(), timeout);
    servers.start(1);
    servers
}

#[test]
fn a_connection_too_many_is_refused_before_it_says_anything() {
    let servers = lone_holder(LONG);
    let _silent: Vec<_> = (0..32).map(|_| connect(&servers, 1, "analyst")).collect();
    let (mut extra, _) = connect(&servers, 1, "analyst");
    assert_eq!(get(&mut extra), [1, 4, 32], "a refusal, as crowded");
    assert_eq!(extra.read(&mut [0]).unwrap(), 0);
    assert_refused(servers.ask(from(0)), "has 32 connections open already");
}

#[test]
fn a_greeting_cannot_be_drawn_out() {
    let servers = lone_holder(SHORT);
    let (mut slow, _) = connect(&servers, 1, "analyst");
    put_claiming(&mut slow, 4000, &[]);
    let dropped = (0..100 * SHORT).any(|_| {
        sleep(Duration::from_millis(100));
        slow.write_all(&[0]).and_then(|()| slow.flush()).is_err() || slow.is_readable()
    });
    assert!(dropped);
}

#[test]
fn the_second_holder_hangs_up_after_the_last_slice() {
    let servers = Deployment::serving(&Map::grid(2, 2, 0), LONG);
    let (mut second, reply) = ask(&servers, 1, 7);
    assert_eq!((&reply[..], ask(&servers, 0, 7).1[0]), (PARKED, SLICE));
    put(&mut second, NEXT);
    assert_eq!(get(&mut second)[0], SLICE);
    assert_eq!(second.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_parked_query_counts_when_its_work_starts() {
    let servers = Deployment::serving(&Map::grid(2, 2, 0), LONG);
    servers.restart(1, || {
        servers.edit(1, "requests = 1000\n", "requests = 1\n");
    });
    let (_first, reply) = ask(&servers, 1, 1);
    assert_eq!(reply, PARKED);
    let (_second, reply) = ask(&servers, 1, 2);
    assert_eq!(reply, PARKED);
    assert_eq!(ask(&servers, 0, 1).1[0], SLICE);
    assert_eq!(ask(&servers, 0, 2).1[..2], [0, 8], "a refusal, as over the allowance");
}
