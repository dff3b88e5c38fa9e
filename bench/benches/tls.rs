//! 32-bit minima with three processes over TLS on loopback: `cargo bench --bench tls -- [BATCH]...`.
//!
//! Each turn runs the protocol and then its floor: the same messages over the same links, and as
//! much AES keystream as the protocol draws, with no other work.

use std::io::{BufRead, BufReader, Write, stdin};
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use aes::Aes128;
use aes::cipher::{Array, BlockCipherEncrypt, KeyInit};
use hushpath_abb::link::tls::{Certificate, Identity, TlsLink};
use hushpath_abb::link::{Link, LinkError, Role};
use hushpath_abb::{Dealer, Gateway, Holder, Network, Parcel, Settings};
use hushpath_bench::Mins;

const BITS: u32 = 32;
/// About what TLS carries on loopback. It only steers the comparison's shape.
const LOOPBACK: Network = Network::new(Duration::ZERO, 4_000_000_000);
const MINS_IN_A_TURN: usize = 20_000_000;
const TURNS: usize = 5;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome<()> {
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--party", party, batch] => play(Role::ALL[party.parse::<usize>()?], mins(batch.parse()?)),
        [] => [50_000, 1_000_000].into_iter().try_for_each(measure),
        ref batches => batches.iter().try_for_each(|batch| measure(batch.parse()?)),
    }
}

fn mins(batch: usize) -> Mins {
    Mins { bits: BITS, batch, repeats: (MINS_IN_A_TURN / batch.max(1)).clamp(1, 5000) as u64 }
}

/// Starts the parties, introduces them, and hands each its parcel as an owner would.
fn measure(batch: usize) -> Outcome<()> {
    let (mins, mut parties) = (mins(batch), Vec::new());
    for party in 0..3 {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["--party", &party.to_string(), &batch.to_string()]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (to, from) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
        parties.push((child, to, BufReader::new(from)));
    }
    let cards = parties.iter_mut().map(|party| take(&mut party.2)).collect::<Outcome<Vec<_>>>()?;
    for ((_, to, _), parcel) in parties.iter_mut().zip(Parcel::split(&mins.inputs())?) {
        cards.iter().chain([&parcel.to_bytes()]).try_for_each(|bytes| give(to, bytes))?;
    }

    let (mut parcels, mut seconds) = (Vec::new(), [[0f64; 2]; TURNS]);
    for (mut child, _, mut from) in parties {
        let times = String::from_utf8(take(&mut from)?)?;
        for (slowest, time) in seconds.as_flattened_mut().iter_mut().zip(times.split(' ')) {
            *slowest = slowest.max(time.parse()?);
        }
        parcels.push(Parcel::from_bytes(&take(&mut from)?, batch)?);
        child.wait()?;
    }
    if !mins.are_right(&Parcel::join(&parcels[0], &parcels[1])?) {
        return Err("the minima are wrong".into());
    }
    let [protocol, floor] = [0, 1].map(|kind| {
        let mut rates = seconds.map(|turn| batch as f64 * mins.repeats as f64 / turn[kind] / 1e6);
        rates.sort_by(f64::total_cmp);
        rates[TURNS / 2]
    });
    println!(
        "batch {batch}: {protocol:.1} M mins a second; floor {floor:.1} M; our time is {:.2} times the floor's",
        floor / protocol
    );
    Ok(())
}

fn give(to: &mut impl Write, bytes: &[u8]) -> Outcome<()> {
    writeln!(to, "{}", bytes.len())?;
    to.write_all(bytes)?;
    Ok(to.flush()?)
}

fn take(from: &mut impl BufRead) -> Outcome<Vec<u8>> {
    let mut line = String::new();
    from.read_line(&mut line)?;
    let mut bytes = vec![0; line.trim().parse()?];
    from.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn play(role: Role, mins: Mins) -> Outcome<()> {
    let (identity, listener) =
        (Identity::generate()?, TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?);
    let (mut from, mut to) = (stdin().lock(), std::io::stdout().lock());
    give(
        &mut to,
        format!("{} {}", listener.local_addr()?, identity.certificate().to_pem()).as_bytes(),
    )?;
    let mut card = || -> Outcome<(SocketAddr, Certificate)> {
        let card = String::from_utf8(take(&mut from)?)?;
        let (address, certificate) = card.split_once(' ').ok_or("no certificate")?;
        Ok((address.parse()?, Certificate::from_pem(certificate)?))
    };
    let parties = [card()?, card()?, card()?];
    let parcel = Parcel::from_bytes(&take(&mut from)?, 2 * mins.batch)?;

    let link = TlsLink::establish(role, &identity, &listener, &parties, Duration::from_secs(60))?;
    let tape = Tape(Arc::new(Mutex::new((link, Vec::new()))));
    let (link, settings) = (tape.clone(), Settings::new(BITS).network(LOOPBACK));
    let (times, results) = match role {
        Role::FirstHolder => take_turns(Holder::first(link, settings)?, role, &tape, mins, &parcel),
        Role::SecondHolder => {
            take_turns(Holder::second(link, settings)?, role, &tape, mins, &parcel)
        }
        Role::Dealer => take_turns(Dealer::new(link, settings)?, role, &tape, mins, &parcel),
    }?;
    give(&mut to, times.join(" ").as_bytes())?;
    give(&mut to, &results.to_bytes())
}

/// The seconds of each run and of its floor, and this party's parcel of the minima.
fn take_turns(
    mut abb: impl Gateway,
    role: Role,
    tape: &Tape,
    mins: Mins,
    parcel: &Parcel,
) -> Outcome<(Vec<String>, Parcel)> {
    let (mut least, mut times) = (abb.input(parcel)?, Vec::new());
    let right = least.split_off(mins.batch);
    for _ in 0..TURNS {
        let start = tape.start_together(role)?;
        (0..mins.repeats).try_for_each(|_| abb.min(&mut least, &right))?;
        times.push(start.elapsed().as_secs_f64().to_string());

        let events = std::mem::take(&mut tape.lock().1);
        let start = tape.start_together(role)?;
        replay(&mut tape.lock().0, role, &events)?;
        times.push(start.elapsed().as_secs_f64().to_string());
    }
    tape.start_together(role)?;
    Ok((times, abb.open(&least)))
}

/// At 32 bits, every byte sent is covered by one byte of keystream. A holder draws it, and so
/// does the dealer, which has both keys.
fn replay(link: &mut TlsLink, role: Role, events: &[Event]) -> Outcome<()> {
    let sent = |event: &Event| if let Event::Send(_, len) = event { *len } else { 0 };
    let own = events.iter().map(sent).sum::<usize>() as f64;
    let total = total_bytes(link, role, own)?;
    let drawn_per_byte_sent = if role == Role::Dealer { total / own } else { 1.0 };
    let (cipher, mut message, mut keystream) =
        (Aes128::new(&[0; 16].into()), vec![0; 1 << 20], [[0u8; 16]; 256]);
    let mut draw = |bytes: usize| {
        for start in (0..bytes / 16).step_by(keystream.len()) {
            let blocks = &mut keystream[..(bytes / 16 - start).min(256)];
            cipher.encrypt_blocks(Array::cast_slice_from_core_mut(std::hint::black_box(blocks)));
        }
    };
    for event in events {
        match *event {
            Event::Send(to, len) => {
                draw((len as f64 * drawn_per_byte_sent) as usize);
                link.send(to, 0, &message[..len])?;
            }
            Event::Receive(from, len) => {
                // The holders take turns, so each draws as much as it is dealt.
                draw(if from == Role::Dealer { len } else { 0 });
                link.receive(from, &mut message[..len])?;
            }
            Event::Flush => link.flush()?,
        }
    }
    Ok(())
}

/// Each party tells the others what it sent, which also makes them wait for one another.
fn total_bytes(link: &mut TlsLink, role: Role, own: f64) -> Outcome<f64> {
    let peers = || Role::ALL.into_iter().filter(move |&peer| peer != role);
    peers().try_for_each(|peer| link.send(peer, 0, &own.to_le_bytes()))?;
    link.flush()?;
    peers().try_fold(own, |total, peer| {
        let mut theirs = [0; 8];
        link.receive(peer, &mut theirs)?;
        Ok(total + f64::from_le_bytes(theirs))
    })
}

#[derive(Clone, Copy)]
enum Event {
    Send(Role, usize),
    Receive(Role, usize),
    Flush,
}

/// A link that notes the order and sizes of its messages.
#[derive(Clone)]
struct Tape(Arc<Mutex<(TlsLink, Vec<Event>)>>);

impl Tape {
    fn lock(&self) -> MutexGuard<'_, (TlsLink, Vec<Event>)> {
        self.0.lock().expect("one thread uses the tape")
    }

    fn start_together(&self, role: Role) -> Outcome<Instant> {
        let (link, events) = &mut *self.lock();
        events.clear();
        total_bytes(link, role, 0.0).map(|_| Instant::now())
    }

    fn note(&self, event: Event) -> MutexGuard<'_, (TlsLink, Vec<Event>)> {
        let mut tape = self.lock();
        tape.1.push(event);
        tape
    }
}

impl Link for Tape {
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError> {
        self.note(Event::Send(to, message.len())).0.send(to, round, message)
    }

    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError> {
        self.note(Event::Receive(from, message.len())).0.receive(from, message)
    }

    fn flush(&mut self) -> Result<(), LinkError> {
        self.note(Event::Flush).0.flush()
    }
}
