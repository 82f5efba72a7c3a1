//! Who may talk to the server: only a page that was opened at the printed address.

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use sha2::{Digest, Sha256};

use crate::kernel::Error;

/// Nothing loads from elsewhere. Inline styles are those of the report.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self'; \
                      connect-src 'self'; frame-src 'self'; frame-ancestors 'self'; base-uri 'none'; form-action 'none'";

#[derive(Clone)]
pub(super) struct Guard {
    port: u16,
    /// The first part of every path. Unlike a cookie, it is not sent to other ports of this machine.
    pub token: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self, Error> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|why| Error::system(format!("cannot make a token: {why}")))?;
        Ok(Self { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    fn objection(&self, request: &Request) -> Option<&'static str> {
        let text = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        // A browser leaves out the port if it is HTTP's own.
        let port = if self.port == 80 { String::new() } else { format!(":{}", self.port) };
        let host = text(header::HOST).unwrap_or_default();
        let token = request.uri().path().split('/').nth(1).unwrap_or_default();
        if !matches!(host.strip_suffix(&port), Some("127.0.0.1" | "localhost")) {
            Some("this Host is not the studio's: open the address that the studio printed")
        } else if text(header::ORIGIN).is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
            Some("this Origin is not the studio's: only its own page may ask")
        } else if Sha256::digest(token) != Sha256::digest(&self.token) {
            // Comparing digests takes a time that tells nothing of the token.
            Some("the token is missing or old: open the address that the studio printed when it started")
        } else {
            None
        }
    }
}

pub(super) async fn admit(State(guard): State<Guard>, request: Request, next: Next) -> Response {
    let mut response = match guard.objection(&request) {
        Some(why) => (StatusCode::FORBIDDEN, why).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
