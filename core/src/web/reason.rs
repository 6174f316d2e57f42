//! The reasons for a refusal, and their phrases.

/// Why a request was not let through. It is for the server's log; the client never sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the manual explains each phrase")]
pub enum Reason {
    NoCredentials,
    Malformed,
    WrongResource,
    NotOffered,
    UnknownUser,
    WrongPassword,
    NoCredentialForAlgorithm,
    UnusableAccount,
    Replay,
    Stale,
    Expired,
    LoggedOut,
    Relogin,
    Throttled,
    WrongAddress,
    PathNotAllowed,
    OtherSite,
    NoCookies,
    OwnPage,
    NeedsHost,
}

impl Reason {
    /// A fixed phrase, such as `wrong password`.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::NoCredentials => "no credentials",
            Self::Malformed => "malformed request",
            Self::WrongResource => "uri names another resource",
            Self::NotOffered => "not offered",
            Self::UnknownUser => "unknown user",
            Self::WrongPassword => "wrong password",
            Self::NoCredentialForAlgorithm => "no credential for this algorithm",
            Self::UnusableAccount => "unusable account",
            Self::Replay => "replay",
            Self::Stale => "stale",
            Self::Expired => "expired",
            Self::LoggedOut => "logged out",
            Self::Relogin => "relogin",
            Self::Throttled => "throttled",
            Self::WrongAddress => "wrong address",
            Self::PathNotAllowed => "path not allowed",
            Self::OtherSite => "sent by another site",
            Self::NoCookies => "no cookies",
            Self::OwnPage => "answered by the guard",
            Self::NeedsHost => "needs the host's answer",
        }
    }
}
