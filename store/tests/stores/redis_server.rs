//! A Redis server of the test's own, on loopback.

use std::net::TcpListener;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use redis::FromRedisValue;
use tempfile::TempDir;

use crate::probe::Probe;

pub struct RedisServer {
    process: Child,
    directory: TempDir,
    arguments: String,
    pub port: u16,
}

/// The socket appears only after the port is bound, so it shows that the port is ours.
fn launch(directory: &TempDir, arguments: &str, port: u16) -> Option<Child> {
    let mut process = Command::new("redis-server")
        .args(["--bind", "127.0.0.1", "--unixsocket", "socket", "--save", ""])
        .args(arguments.replace("PORT", &port.to_string()).split_whitespace())
        .current_dir(directory)
        .stdout(Stdio::null())
        .spawn()
        .expect("redis-server must be installed");
    let socket = directory.path().join("socket");
    for _ in 0..3000 {
        if process.try_wait().unwrap().is_some() {
            return None;
        }
        if UnixStream::connect(&socket).is_ok() {
            let loading = |error: redis::RedisError| error.code() == Some("LOADING");
            if !command::<()>(socket.clone(), "PING").is_err_and(loading) {
                return Some(process);
            }
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    process.kill().unwrap();
    process.wait().unwrap();
    None
}

fn connect(socket: PathBuf) -> redis::RedisResult<redis::Connection> {
    redis::Client::open(format!("unix://{}", socket.display()))?.get_connection()
}

fn command<T: FromRedisValue>(socket: PathBuf, words: &str) -> redis::RedisResult<T> {
    let words: Vec<_> = words.split(' ').collect();
    redis::cmd(words[0]).arg(&words[1..]).query(&mut connect(socket)?)
}

impl RedisServer {
    pub fn start() -> Self {
        Self::with("--port PORT")
    }

    /// `PORT` stands for a free port.
    pub fn with(arguments: &str) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let started = (0..10).find_map(|_| {
            let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
            launch(&directory, arguments, port).map(|process| (process, port))
        });
        let (process, port) = started.expect("redis-server does not start");
        Self { process, directory, arguments: arguments.into(), port }
    }

    pub fn url(&self) -> String {
        format!("redis://127.0.0.1:{}", self.port)
    }

    pub fn store(&self) -> Probe {
        Probe::open(&self.url())
    }

    pub fn socket(&self) -> PathBuf {
        self.directory.path().join("socket")
    }

    pub fn connection(&self) -> redis::Connection {
        connect(self.socket()).unwrap()
    }

    pub fn ask<T: FromRedisValue>(&self, words: &str) -> T {
        command(self.socket(), words).unwrap()
    }

    pub fn tell(&self, words: &str) {
        self.ask(words)
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.process.id() as i32), signal).unwrap();
    }

    pub fn crash(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    pub fn restart(&mut self) {
        self.crash();
        self.process = launch(&self.directory, &self.arguments, self.port).expect("no restart");
    }
}

impl Drop for RedisServer {
    fn drop(&mut self) {
        self.crash();
    }
}
