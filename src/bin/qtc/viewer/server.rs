//! HTTP for one user on this machine: who is answered, and the page's own files.
//!
//! The socket is on the loopback address, so only this machine reaches it. The secret in every path keeps out its other
//! users, and the check of `Host` keeps out a web page whose name has been made to resolve here.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use oxhttp::model::{Body, HeaderName, HeaderValue, Method, Request, Response, StatusCode, header};
use qtc::{Error, ErrorKind, Result};

const SECRET_BYTES: usize = 16;
const MOST_CONNECTIONS: usize = 64;
const MOST_QUERY_BYTES: usize = 4096;
const TIMEOUT: Duration = Duration::from_secs(10);
/// Another program can take a free port between finding it and listening on it.
const PORT_TRIES: usize = 8;

const TEXT: &str = "text/plain; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const FILES: &[(&str, &str, &str)] = &[
    ("", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("api.js", SCRIPT, include_str!("page/api.js")),
    ("camera.js", SCRIPT, include_str!("page/camera.js")),
    ("controls.js", SCRIPT, include_str!("page/controls.js")),
    ("dom.js", SCRIPT, include_str!("page/dom.js")),
    ("gestures.js", SCRIPT, include_str!("page/gestures.js")),
    ("main.js", SCRIPT, include_str!("page/main.js")),
    ("outline.js", SCRIPT, include_str!("page/outline.js")),
    ("patches.js", SCRIPT, include_str!("page/patches.js")),
    ("picture.js", SCRIPT, include_str!("page/picture.js")),
    ("readout.js", SCRIPT, include_str!("page/readout.js")),
    ("state.js", SCRIPT, include_str!("page/state.js")),
    ("totals.js", SCRIPT, include_str!("page/totals.js")),
];
const HEADERS: [(HeaderName, &str); 6] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "no-referrer"),
    (header::CACHE_CONTROL, "no-store"),
    // An idle connection would hold a thread until it timed out.
    (header::CONNECTION, "close"),
];

/// A request that is let in, and is for none of the page's files.
pub struct Question {
    /// What follows the secret.
    pub path: String,
    pub query: String,
}

pub struct Answer {
    pub status: StatusCode,
    pub media_type: &'static str,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn refusal(status: StatusCode, reason: impl Into<String>) -> Self {
        Self { status, media_type: TEXT, body: reason.into().into_bytes() }
    }

    fn into_response(self) -> Response<Body> {
        let mut response = Response::new(Body::from(self.body));
        *response.status_mut() = self.status;
        let headers = HEADERS.into_iter().chain([(header::CONTENT_TYPE, self.media_type)]);
        response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response
    }
}

type Job = (Question, Sender<Answer>);

pub struct Server {
    address: String,
    jobs: Receiver<Job>,
}

impl Server {
    pub fn start() -> Result<Self> {
        let failure =
            |cause: &dyn std::fmt::Display| Error::new(ErrorKind::Io, format!("the viewer cannot start: {cause}"));
        let mut secret = [0; SECRET_BYTES];
        getrandom::fill(&mut secret).map_err(|cause| failure(&cause))?;
        let prefix = format!("/{:032x}/", u128::from_le_bytes(secret));
        let (sender, jobs) = channel();
        let mut port = listen(&prefix, &sender);
        for _ in 1..PORT_TRIES {
            port = port.or_else(|_| listen(&prefix, &sender));
        }
        let port = port.map_err(|cause| failure(&cause).or("let qtc listen on 127.0.0.1"))?;
        Ok(Self { address: format!("http://127.0.0.1:{port}{prefix}"), jobs })
    }

    pub fn address(&self) -> &str {
        &self.address
    }

    /// Answers questions in the order that they come, until the program is stopped.
    pub fn answer_with(&self, mut answer: impl FnMut(&Question) -> Answer) {
        for (question, reply) in &self.jobs {
            // Whoever asked may have gone.
            reply.send(answer(&question)).ok();
        }
    }
}

fn listen(prefix: &str, jobs: &Sender<Job>) -> io::Result<u16> {
    // The crate does not say which port it got if it is left to choose.
    let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port();
    let gate = Gate { port, prefix: prefix.to_owned(), jobs: jobs.clone() };
    let server = oxhttp::Server::new(move |request| gate.answer(request).into_response());
    let server = server.with_global_timeout(TIMEOUT).with_max_concurrent_connections(MOST_CONNECTIONS);
    server.bind((Ipv4Addr::LOCALHOST, port)).spawn().map(|_| port)
}

struct Gate {
    port: u16,
    prefix: String,
    jobs: Sender<Job>,
}

impl Gate {
    fn answer(&self, request: &Request<Body>) -> Answer {
        let hosts = Vec::from_iter(request.headers().get_all(header::HOST));
        let is_ours = |name| matches!(hosts[..], [host] if *host == format!("{name}:{}", self.port));
        let (path, query) = (request.uri().path(), request.uri().query().unwrap_or_default());
        let path = path.split_at_checked(self.prefix.len()).filter(|(start, _)| is_same_secret(start, &self.prefix));
        let Some((_, path)) = path.filter(|_| is_ours("127.0.0.1") || is_ours("localhost")) else {
            return Answer::refusal(StatusCode::FORBIDDEN, "open the whole address that `qtc view` printed");
        };
        if request.method() != Method::GET {
            return Answer::refusal(StatusCode::METHOD_NOT_ALLOWED, "the viewer only reads; use GET");
        } else if query.len() > MOST_QUERY_BYTES {
            return Answer::refusal(StatusCode::URI_TOO_LONG, "the request is too long");
        } else if let Some(&(_, media_type, text)) = FILES.iter().find(|(name, ..)| *name == path) {
            return Answer { status: StatusCode::OK, media_type, body: text.into() };
        }
        let (reply, answer) = channel();
        self.jobs.send((Question { path: path.to_owned(), query: query.to_owned() }, reply)).ok();
        answer.recv().unwrap_or_else(|_| Answer::refusal(StatusCode::SERVICE_UNAVAILABLE, "the viewer is stopping"))
    }
}

/// Takes as long wherever two texts of one length differ.
fn is_same_secret(given: &str, secret: &str) -> bool {
    std::hint::black_box(given.bytes().zip(secret.bytes()).fold(0, |difference, (a, b)| difference | (a ^ b))) == 0
}
