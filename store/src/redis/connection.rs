//! A connection that is logged in. After any error it is dropped.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use libauth_core::Secret;
use redis::{Cmd, Parser, Value};

use super::address::Server;
use super::socket::Socket;
use crate::deadline::Deadline;

/// After this a firewall may have forgotten the connection without telling either end.
const IDLE_LIMIT: Duration = Duration::from_secs(60);
/// Bytes in an answer.
const ANSWER_LIMIT: u64 = 16 << 20;

pub(super) struct Connection {
    socket: Socket,
    tls: Option<Box<rustls::ClientConnection>>,
    parser: Parser,
    used: Instant,
}

impl Connection {
    pub(super) fn open(server: &Server, deadline: Deadline) -> io::Result<Self> {
        let tls = server.tls.as_ref().map(|tls| tls.start().map(Box::new)).transpose()?;
        let socket = Socket::connect(&server.address, deadline)?;
        let mut connection = Self { socket, tls, parser: Parser::new(), used: Instant::now() };
        if let Some(login) = &server.login {
            let user = Some(login.user.expose()).filter(|user| !user.is_empty());
            let reply = connection
                .call(redis::cmd("AUTH").arg(user).arg(login.password.expose()), deadline)?;
            accepted(reply).map_err(|refusal| io::Error::other(why_no_login(&refusal)))?;
        }
        if server.database != 0 {
            accepted(connection.call(redis::cmd("SELECT").arg(server.database), deadline)?)?;
        }
        Ok(connection)
    }

    pub(super) fn is_usable(&self) -> bool {
        self.used.elapsed() < IDLE_LIMIT && self.socket.is_quiet()
    }

    /// One round trip. A refusal by the server is a value; see [`accepted`].
    pub(super) fn call(&mut self, command: &Cmd, deadline: Deadline) -> io::Result<Value> {
        (self.socket.deadline, self.used) = (deadline, Instant::now());
        let request = Secret::from(command.get_packed_command());
        match &mut self.tls {
            None => exchange(&mut self.socket, &request, &mut self.parser),
            Some(tls) => exchange(
                rustls::Stream::new(&mut **tls, &mut self.socket),
                &request,
                &mut self.parser,
            ),
        }
    }
}

fn exchange(
    mut stream: impl Read + Write,
    request: &Secret,
    parser: &mut Parser,
) -> io::Result<Value> {
    stream.write_all(request.expose())?;
    stream.flush()?;
    parser.parse_value(stream.take(ANSWER_LIMIT)).map_err(|cause| {
        if cause.is_io_error() {
            io::Error::other(format!("no answer: {cause}"))
        } else {
            io::Error::other(
                "it does not answer as Redis does; check the port, and rediss:// for TLS",
            )
        }
    })
}

/// The server's own words are not passed on, because they may quote the command.
fn why_no_login(refusal: &io::Error) -> &'static str {
    match refusal.to_string() {
        text if text.contains("max number of clients") => "it has too many clients; see maxclients",
        text if text.contains("without any password") => "it has no password, but the URL has one",
        _ => "it refused the user or the password",
    }
}

pub(super) fn accepted(reply: Value) -> io::Result<Value> {
    let Value::ServerError(error) = reply else { return Ok(reply) };
    // Redis refuses a long command from a stranger before it gets as far as saying NOAUTH.
    if error.code() == "NOAUTH"
        || error.details().is_some_and(|text| text.contains("unauthenticated"))
    {
        return Err(io::Error::other("it wants a password, as in redis://:PASSWORD@HOST"));
    }
    if matches!(error.code(), "CROSSSLOT" | "MOVED" | "ASK" | "CLUSTERDOWN") {
        return Err(io::Error::other("it is part of a Redis Cluster, which is not supported"));
    }
    // An unknown command is quoted with its arguments, and those can hold a signing key.
    let details = error.details().and_then(|text| text.split(", with args").next());
    Err(io::Error::other(format!("{} {}", error.code(), details.unwrap_or_default())))
}
