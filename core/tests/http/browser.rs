//! A little client written from the RFCs. It shares no code with the library.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use libauth_core::{Request, Verdict};
use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha512_256};

pub const REALM: &str = "Members";
pub const ALGORITHMS: [&str; 6] =
    ["MD5", "MD5-sess", "SHA-256", "SHA-256-sess", "SHA-512-256", "SHA-512-256-sess"];

#[derive(Clone)]
pub struct Browser {
    pub user: Vec<u8>,
    pub password: Vec<u8>,
    /// Sent in place of `username="..."`.
    pub naming: Option<String>,
    pub realm: String,
    pub algorithm: &'static str,
    pub qop: Option<&'static str>,
    pub nonce: String,
    pub count: u32,
    pub cnonce: String,
    pub method: &'static str,
    pub uri: String,
    pub body: Vec<u8>,
}

impl Browser {
    pub fn new(user: impl AsRef<[u8]>, password: impl AsRef<[u8]>) -> Self {
        Self {
            user: user.as_ref().into(),
            password: password.as_ref().into(),
            naming: None,
            realm: REALM.into(),
            algorithm: "MD5",
            qop: Some("auth"),
            nonce: String::new(),
            count: 0,
            cnonce: "0a4f113b".into(),
            method: "GET",
            uri: "/report".into(),
            body: Vec::new(),
        }
    }

    pub fn ada() -> Self {
        Self::new("ada", "opensesame")
    }

    /// Goes on with the nonce of a refusal.
    pub fn take(&mut self, refusal: &Verdict) -> &mut Self {
        (self.nonce, self.count) = (param(&challenges(refusal)[0], "nonce").unwrap(), 0);
        self
    }

    pub fn next(&mut self) -> Request {
        self.count += 1;
        self.request()
    }

    pub fn with_count(&self, count: u32) -> Request {
        Self { count, ..self.clone() }.request()
    }

    pub fn request(&self) -> Request {
        let mut request = Request::new(self.method, &self.uri);
        request.add_header("Authorization", self.header()).set_body(self.body.clone());
        request
    }

    pub fn header(&self) -> Vec<u8> {
        let Self { realm, nonce, uri, algorithm, count, cnonce, .. } = self;
        let name = match &self.naming {
            Some(naming) => naming.clone().into_bytes(),
            None => [&b"username="[..], &quote(&self.user)].concat(),
        };
        let mut rest = format!(
            r#", nonce="{nonce}", uri="{uri}", algorithm={algorithm}, response="{}""#,
            self.response()
        );
        if let Some(qop) = self.qop {
            rest += &format!(r#", qop={qop}, nc={count:08x}, cnonce="{cnonce}""#);
        }
        [&b"Digest "[..], &name, b", realm=", &quote(realm.as_bytes()), rest.as_bytes()].concat()
    }

    pub fn response(&self) -> String {
        self.proof(self.method, &self.body)
    }

    pub fn rspauth(&self, reply_body: &[u8]) -> String {
        self.proof("", reply_body)
    }

    pub fn ha1(&self) -> String {
        hash(self.algorithm, [&self.user, self.realm.as_bytes(), &self.password].join(&b':'))
    }

    pub fn userhash(&self) -> String {
        hash(self.algorithm, [&self.user, self.realm.as_bytes()].join(&b':'))
    }

    fn proof(&self, method: &str, body: &[u8]) -> String {
        let Self { nonce, uri, count, cnonce, .. } = self;
        let h = |text: String| hash(self.algorithm, text);
        let ha1 = match self.algorithm.ends_with("-sess") {
            true => h(format!("{}:{nonce}:{cnonce}", self.ha1())),
            false => self.ha1(),
        };
        let ha2 = match self.qop {
            Some("auth-int") => h(format!("{method}:{uri}:{}", hash(self.algorithm, body))),
            _ => h(format!("{method}:{uri}")),
        };
        match self.qop {
            Some(qop) => h(format!("{ha1}:{nonce}:{count:08x}:{cnonce}:{qop}:{ha2}")),
            None => h(format!("{ha1}:{nonce}:{ha2}")),
        }
    }
}

fn hash(algorithm: &str, data: impl AsRef<[u8]>) -> String {
    let bytes = match algorithm.trim_end_matches("-sess") {
        "SHA-256" => Sha256::digest(data).to_vec(),
        "SHA-512-256" => Sha512_256::digest(data).to_vec(),
        _ => Md5::digest(data).to_vec(),
    };
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn quote(text: &[u8]) -> Vec<u8> {
    let escaped = text.iter().flat_map(|&byte| match byte {
        b'"' | b'\\' => vec![b'\\', byte],
        _ => vec![byte],
    });
    [b'"'].into_iter().chain(escaped).chain([b'"']).collect()
}

/// Good enough for values without quotes in them.
pub fn param(header: &str, name: &str) -> Option<String> {
    let header = format!(" {header}");
    let value = header.split_once(&format!(" {name}="))?.1;
    let value = match value.strip_prefix('"') {
        Some(quoted) => quoted.split('"').next(),
        None => value.split(',').next(),
    };
    value.map(String::from)
}

pub fn headers(verdict: &Verdict, name: &str) -> Vec<String> {
    let named = verdict.headers().iter().filter(|(given, _)| *given == name);
    named.map(|(_, value)| String::from_utf8_lossy(value).into()).collect()
}

pub fn challenges(verdict: &Verdict) -> Vec<String> {
    [headers(verdict, "WWW-Authenticate"), headers(verdict, "Proxy-Authenticate")].concat()
}

pub fn is_stale(verdict: &Verdict) -> bool {
    challenges(verdict).iter().any(|line| param(line, "stale").as_deref() == Some("true"))
}

pub fn authorized(header: impl AsRef<[u8]>) -> Request {
    let mut request = Request::new("GET", "/report");
    request.add_header("Authorization", header);
    request
}

pub fn basic(user: impl AsRef<[u8]>, password: impl AsRef<[u8]>) -> Request {
    authorized(format!("Basic {}", STANDARD.encode([user.as_ref(), password.as_ref()].join(&b':'))))
}

/// What `htpasswd -s` stores.
pub fn sha1_record(password: &str) -> String {
    format!("{{SHA}}{}", STANDARD.encode(Sha1::digest(password)))
}
