//! A process or a thread that serves HTTP on loopback, and plain requests to it.

use std::any::Any;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use hushpath_gateway::Listening;
use serde_json::Value;

use super::PATIENCE;

pub struct Site {
    pub address: String,
    /// Dropping it ends the serving.
    _server: Box<dyn Any>,
}

struct Process(Child);

pub struct Reply {
    pub status: u16,
    /// In lower case.
    pub head: String,
    pub body: String,
}

impl Site {
    /// Runs `command`, and waits until it has written its port after `words`.
    pub fn start(mut command: Command, words: &str) -> Site {
        let (output, sink) = std::io::pipe().unwrap();
        command.stdin(Stdio::null()).stdout(sink.try_clone().unwrap()).stderr(sink);
        let process = Process(command.spawn().unwrap());
        drop(command);
        let mut output = BufReader::new(output);
        let mut said = String::new();
        while !said.contains(words) {
            assert!(output.read_line(&mut said).unwrap() > 0, "{said}");
        }
        let port = said.split_once(words).unwrap().1.split(['/', '.']).next().unwrap();
        let address = format!("127.0.0.1:{port}");
        std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::sink()));
        Site { address, _server: Box::new(process) }
    }

    pub fn of(listening: Listening) -> Site {
        Site { address: listening.address().to_string(), _server: Box::new(listening) }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    /// The answer to a request that must succeed.
    #[track_caller]
    pub fn ask(&self, path: &str) -> Value {
        let reply = self.get(path);
        assert_eq!((reply.status, &reply.json()["code"]), (200, &"Ok".into()), "{}", reply.body);
        reply.json()
    }

    /// A `Host` among the `headers` replaces the site's own.
    pub fn send(&self, method: &str, path: &str, headers: &[&str], body: &str) -> Reply {
        let mut request = format!("{method} {path} HTTP/1.1\r\nContent-Length: {}\r\n", body.len());
        if !headers.iter().any(|header| header.starts_with("Host:")) {
            request += &format!("Host: {}\r\n", self.address);
        }
        request.extend(headers.iter().map(|header| format!("{header}\r\n")));
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        // A request that is too long may be refused before it is all sent.
        stream.write_all(format!("{request}\r\n{body}").as_bytes()).ok();

        let mut stream = BufReader::new(stream);
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            assert!(stream.read_line(&mut head).unwrap() > 0, "{head}");
        }
        let head = head.to_lowercase();
        let length = head.lines().find_map(|line| line.strip_prefix("content-length:"));
        let mut body = String::new();
        let length = length.map_or(0, |length| length.trim().parse().unwrap());
        stream.take(length).read_to_string(&mut body).unwrap();
        Reply { status: head[9..12].parse().unwrap(), head, body }
    }
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Asked politely, the demo removes its folder.
        let id = self.0.id();
        let asked = Command::new("sh").args(["-c", &format!("kill {id}")]).status();
        if !asked.is_ok_and(|status| status.success()) {
            self.0.kill().ok();
        }
        self.0.wait().ok();
    }
}
