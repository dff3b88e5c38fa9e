//! A server that cheats: the real one, behind a go-between that alters what it says and hears.
//!
//! So the product has no code for cheating, and the other two servers and the callers cannot tell
//! the pair from one altered program.

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::Duration;

use hushpath_abb::link::tls::TlsStream;

use super::tap::intercept;
use super::{Deployment, OUTSIDE};

/// The first bytes of the purposes of the connections between servers.
const CONTROL: [u8; 2] = [4, 0];
const SESSION: [u8; 2] = [4, 1];

/// It passes everything on until it is given a trick.
#[derive(Clone, Default)]
pub struct GoBetween(Arc<Mutex<Option<Box<Trick>>>>);

type Trick = dyn FnMut(&mut Message) -> Fate + Send;

pub struct Message {
    pub channel: Channel,
    pub is_from_cheater: bool,
    /// One message without its length. In a session it is whatever bytes have come.
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Channel {
    Greeting,
    Call,
    Control,
    Session,
}

pub enum Fate {
    Pass,
    /// It goes no further, and its sender gets these messages instead.
    Answer(Vec<Vec<u8>>),
    HangUp,
}

impl GoBetween {
    /// Stands between `cheater` and each of the `others`, which are parties or [`OUTSIDE`]. None
    /// of the servers may have started.
    pub fn install(servers: &Deployment, cheater: usize, others: &[usize]) -> GoBetween {
        let between = GoBetween::default();
        for &other in others {
            let parties @ [caller, _] = [cheater.max(other), cheater.min(other)];
            let server = format!("party{caller}");
            let members = match caller {
                OUTSIDE => vec!["north", "south", "analyst"],
                _ => vec![&*server],
            };
            let between = between.clone();
            let cheaters_end = usize::from(caller != cheater);
            intercept(servers, parties, &members, move |ends| between.carry(ends, cheaters_end));
        }
        between
    }

    pub fn play(&self, trick: impl FnMut(&mut Message) -> Fate + Send + 'static) {
        *self.0.lock().unwrap() = Some(Box::new(trick));
    }

    /// A trick that only alters messages.
    pub fn alter(&self, mut edit: impl FnMut(&mut Message) + Send + 'static) {
        self.play(move |message| {
            edit(message);
            Fate::Pass
        });
    }

    pub fn behave(&self) {
        *self.0.lock().unwrap() = None;
    }

    fn carry(&self, mut ends: [TlsStream; 2], cheaters_end: usize) -> io::Result<()> {
        let pass = |ends: &mut [TlsStream; 2], from: usize, channel| -> io::Result<Vec<u8>> {
            let bytes = read(&mut ends[from], channel)?;
            let mut message = Message { channel, is_from_cheater: from == cheaters_end, bytes };
            let fate = self.0.lock().unwrap().as_mut().map(|trick| trick(&mut message));
            match fate.unwrap_or(Fate::Pass) {
                Fate::Pass => write(&mut ends[1 - from], channel, &message.bytes)?,
                Fate::Answer(replies) => {
                    replies.iter().try_for_each(|reply| write(&mut ends[from], channel, reply))?;
                }
                Fate::HangUp => return Err(io::ErrorKind::ConnectionAborted.into()),
            }
            Ok(message.bytes)
        };
        // The two hellos, and the purpose.
        pass(&mut ends, 1, Channel::Greeting)?;
        pass(&mut ends, 0, Channel::Greeting)?;
        let purpose = pass(&mut ends, 0, Channel::Greeting)?;
        let channel = match purpose.first_chunk() {
            Some(&CONTROL) => Channel::Control,
            Some(&SESSION) => Channel::Session,
            _ => Channel::Call,
        };
        loop {
            let mut is_idle = true;
            for from in 0..2 {
                while ends[from].is_readable() {
                    pass(&mut ends, from, channel)?;
                    is_idle = false;
                }
            }
            if is_idle {
                sleep(Duration::from_millis(1));
            }
        }
    }
}

fn read(stream: &mut TlsStream, channel: Channel) -> io::Result<Vec<u8>> {
    if channel == Channel::Session {
        let mut bytes = vec![0; 1 << 16];
        let count @ 1.. = stream.read(&mut bytes)? else {
            return Err(io::ErrorKind::UnexpectedEof.into());
        };
        bytes.truncate(count);
        return Ok(bytes);
    }
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
    stream.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn write(stream: &mut TlsStream, channel: Channel, bytes: &[u8]) -> io::Result<()> {
    let length = (bytes.len() as u32).to_le_bytes();
    let length = if channel == Channel::Session { &[][..] } else { &length };
    stream.write_all(&[length, bytes].concat())?;
    stream.flush()
}

/// Edits what a stored file holds, and gives it the checksum that goes with that.
pub fn forge(path: &std::path::Path, edit: impl FnOnce(&mut Vec<u8>)) {
    let bytes = std::fs::read(path).unwrap();
    let header = bytes.iter().position(|&byte| byte == b'\n').unwrap() + 1 + 4;
    let mut content = bytes[header..bytes.len() - 32].to_vec();
    edit(&mut content);
    let body = [&bytes[..header], &content].concat();
    std::fs::write(path, [&body[..], blake3::hash(&body).as_bytes()].concat()).unwrap();
}
