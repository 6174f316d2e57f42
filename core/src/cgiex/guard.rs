//! The flow of a request: logout clears the cookie; else form fields, else the cookie, are checked.

use std::fmt;
use std::sync::Arc;

use super::claim::{self, Claim, Failure, Proof};
use super::sealed::{self, Sealed};
use super::stored::{self, Reusable};
use super::{GuardBuilder, LoginType, Version};
use crate::passwd::{Accounts, Search, Stored};
use crate::store::{self, Store};
use crate::web::form::Fields;
use crate::web::page::{self, Page, Values};
use crate::web::signer::Signer;
use crate::web::site::{self, Keep};
use crate::web::throttle::Attempt;
use crate::{
    Answer, Callback, Random, Reason, Request, Result, Secret, Time, Verdict, encoding, limits, web,
};

const LOGIN: Page = Page {
    step: "get_login_info",
    status: 200,
    title: "Log in",
    content: include_str!("login.html"),
};
/// How long the browser is asked to keep a saved login.
const TEN_YEARS: u64 = 10 * 365 * 86_400;
/// A 2.x token is renewed while it is in use, but not on every request.
const RENEW_SECONDS: u32 = 60;

/// Shows a login page and keeps the login in a cookie. See the trait [`Guard`](crate::Guard).
pub struct Guard {
    pub(super) settings: GuardBuilder,
    /// Absent if the host does the whole check.
    pub(super) accounts: Option<Accounts>,
    pub(super) store: Arc<dyn Store>,
    pub(super) random: Box<dyn Random>,
}

/// One request on its way through.
struct Visit<'a> {
    guard: &'a Guard,
    settings: &'a GuardBuilder,
    request: &'a Request,
    answer: &'a Answer,
    form: Fields,
    cookie: Option<Secret>,
    host: String,
    now: Time,
}

/// A claim that was found right.
struct Login {
    claim: Claim,
    /// What is stored for the user, unless the host did the check.
    stored: Option<Secret>,
    allows_token: bool,
}

impl crate::Guard for Guard {
    fn body_wanted(&self, request: &Request) -> usize {
        request.form_body_wanted()
    }

    fn decide(&self, request: &Request, answer: &Answer, now: Time) -> Result<Verdict> {
        if let Some(script) = page::script(request) {
            return Ok(script);
        }
        let settings = &self.settings;
        let host = settings
            .host
            .clone()
            .unwrap_or_else(|| super::host(request.authority().unwrap_or_default()));
        let cookie = request
            .jar()
            .get(&settings.key_cookie)
            .filter(|cookie| !cookie.is_empty())
            .map(Secret::from);
        Visit { guard: self, settings, request, answer, form: request.form()?, cookie, host, now }
            .decide()
    }
}

impl Visit<'_> {
    fn decide(&self) -> Result<Verdict> {
        let dialect = &self.settings.dialect;
        if self.form.is_true(&self.settings.key_logout) {
            return self.login_page((Reason::LoggedOut, String::new()), "", b"");
        }
        let user = self.form.get(&dialect.key_user);
        let claim = match (user, self.form.get(&dialect.key_pass)) {
            (Some(user), Some(offered)) => Some(Claim::new(user, offered, dialect.version)),
            (Some(token), None) if dialect.version == Version::Two => Claim::whole(token, dialect),
            _ => None,
        };
        match (claim, &self.cookie) {
            (Some(claim), _) => self.log_in(claim),
            (None, Some(cookie)) => self.resume(cookie.expose()),
            (None, None)
                if site::is_bounce(&self.form, &self.settings.key_cookie_check, self.now) =>
            {
                page::no_cookies(self.values("", b""))
            }
            (None, None) => {
                let lacks_script = user.is_some() && self.request.method == b"POST";
                self.login_page(
                    (Reason::NoCredentials, String::new()),
                    if lacks_script { page::NEEDS_SCRIPT } else { "" },
                    user.unwrap_or_default(),
                )
            }
        }
    }

    fn log_in(&self, claim: Claim) -> Result<Verdict> {
        let Self { settings, request, .. } = self;
        let login = match self.check(claim, None, true)? {
            Ok(login) => login,
            Err(refusal) => return Ok(refusal),
        };
        let (cookie, keep) = self.new_cookie(&login)?;
        let redirect = self.form.get(&settings.key_redirect).filter(|url| !url.is_empty());
        let mut verdict = match redirect.is_some() || request.jar().is_empty() {
            true => request
                .bounce(&self.destination(), &settings.key_cookie_check, self.now)
                .about(&encoding::text(&login.claim.user)),
            false => self.grant(&login.claim, None),
        };
        (verdict.login, verdict.reauthenticated) = (true, Some(false));
        Ok(verdict.with_cookie(request, &settings.key_cookie, cookie.expose(), keep))
    }

    fn resume(&self, cookie: &[u8]) -> Result<Verdict> {
        let unreadable =
            || self.login_page((Reason::Malformed, "the cookie cannot be read".into()), "", b"");
        let dialect = &self.settings.dialect;
        let (claim, sealed) = match cookie.starts_with(sealed::PREFIX) {
            _ if cookie.len() > limits::LINE => return unreadable(),
            false => (Claim::whole(cookie, dialect), None),
            true => {
                let sealed = Sealed::open(cookie, &self.signer()?)
                    .filter(|sealed| sealed.for_check == self.guard.accounts.is_none());
                (
                    sealed.as_ref().map(|sealed| {
                        Claim::new(&sealed.user, sealed.credential.expose(), dialect.version)
                    }),
                    sealed,
                )
            }
        };
        let Some(claim) = claim else { return unreadable() };
        let login = match self.check(claim, sealed.as_ref(), false)? {
            Ok(login) => login,
            Err(refusal) => return Ok(refusal),
        };
        let verdict = self.grant(&login.claim, sealed.as_ref());
        match &login.claim.proof {
            Proof::Token2(token)
                if login.allows_token
                    && token.minutes > 0
                    && self.now > token.time.plus(RENEW_SECONDS) =>
            {
                let (cookie, keep) = self.new_cookie(&login)?;
                Ok(verdict.with_cookie(
                    self.request,
                    &self.settings.key_cookie,
                    cookie.expose(),
                    keep,
                ))
            }
            _ => Ok(verdict),
        }
    }

    /// The login, or the verdict that refuses it or asks the host.
    fn check(
        &self,
        claim: Claim,
        sealed: Option<&Sealed>,
        from_form: bool,
    ) -> Result<Result<Login, Verdict>> {
        let (dialect, host) = (&self.settings.dialect, self.host.as_bytes());
        let refuse = |failure: Failure, user: &str| {
            let error = if from_form && failure.0 != Reason::Expired { page::FAILED } else { "" };
            Ok(Err(self.login_page(failure, error, user.as_bytes())?.about(user)))
        };
        let user = match claim.check_limits().and_then(|()| web::user_name(&claim.user)) {
            Ok(user) if !user.is_empty() => user.into_owned(),
            Ok(_) => return refuse((Reason::UnknownUser, String::new()), ""),
            Err(error) => return refuse((Reason::Malformed, error.to_string()), ""),
        };
        let attempt = Attempt {
            scope: self.settings.key_cookie.as_bytes(),
            user: user.as_bytes(),
            request: self.request,
            now: self.now,
        };
        let throttled =
            |failed| self.settings.throttle.refusal(&*self.guard.store, &attempt, failed);
        if let Some(refusal) = throttled(false)? {
            return Ok(Err(refusal.about(&user)));
        }

        let (failure, stored) = match (&self.guard.accounts, self.answer) {
            (None, Answer::NotAsked) => {
                return Ok(Err(Verdict::ask(
                    Callback::Check,
                    &[user.as_bytes(), claim.offered.expose(), host],
                )));
            }
            (None, Answer::Given(answer)) => (
                (*answer != Some("1".into())).then(|| (Reason::WrongPassword, String::new())),
                None,
            ),
            (Some(accounts), answer) => {
                match accounts.search(&user, None, answer, stored::account)? {
                    None => {
                        return Ok(Err(Verdict::ask(Callback::Lookup, &[user.as_bytes(), host])));
                    }
                    Some(search) if sealed.is_some() => {
                        let is_unchanged = record(&search)
                            .is_some_and(|(record, _)| fingerprint(&record) == claim.offered);
                        ((!is_unchanged).then(|| (Reason::Expired, String::new())), None)
                    }
                    Some(search) => (claim.refusal(&search, dialect, self.now)?, record(&search)),
                }
            }
        };
        let has_lapsed = sealed.is_some_and(|sealed| {
            !claim::is_current(sealed.time, self.lifetime(sealed.save, sealed.minutes), self.now)
        });
        let failure = failure.or(has_lapsed.then(|| (Reason::Expired, String::new())));
        if let Some(refusal) =
            throttled(failure.as_ref().is_some_and(|(reason, _)| *reason != Reason::Expired))?
        {
            return Ok(Err(refusal.about(&user)));
        }
        let (stored, allows_token) = stored.unzip();
        failure.map_or(
            Ok(Ok(Login { claim, stored, allows_token: allows_token == Some(true) })),
            |failure| refuse(failure, &user),
        )
    }

    /// A token where one can be made, and otherwise our sealed cookie.
    fn new_cookie(&self, login: &Login) -> Result<(Secret, Keep)> {
        let Login { claim, stored, allows_token } = login;
        let (dialect, random) = (&self.settings.dialect, &*self.guard.random);
        let (save, minutes) = self.terms(&claim.proof);
        let keep = match self.lifetime(save, minutes) {
            _ if dialect.version == Version::One && !save => Keep::UntilClosed,
            lifetime => Keep::Seconds(lifetime.unwrap_or(TEN_YEARS).min(TEN_YEARS)),
        };
        let payload = claim.payload().unwrap_or(dialect.payload.as_bytes());
        let reusable = stored
            .as_ref()
            .filter(|_| *allows_token)
            .map(|stored| Reusable::of(stored, dialect.version));
        let token = match (&claim.proof, reusable) {
            _ if claim.user.contains(&(dialect.separator() as u8)) => None,
            (Proof::Token1(_), _) | (Proof::Token2(_), None) => Some(claim.offered.clone()),
            (_, Some(stored)) => {
                dialect.mint(&claim.user, &stored, payload, (save, minutes), self.now, random)?
            }
            (_, None) => None,
        };
        let cookie = match (token, dialect.version) {
            (Some(token), Version::One) => {
                encoding::base64([&claim.user, &b":"[..], token.expose()].concat()).into()
            }
            (Some(token), Version::Two) => token,
            (None, _) => {
                let credential = stored.as_ref().map_or_else(|| claim.offered.clone(), fingerprint);
                let sealed = Sealed {
                    time: self.now,
                    minutes,
                    save,
                    user: claim.user.clone(),
                    payload: payload.into(),
                    for_check: stored.is_none(),
                    credential,
                };
                sealed.seal(&self.signer()?, random)?
            }
        };
        Ok((cookie, keep))
    }

    /// Whether the login is saved, and in 2.x its minutes.
    fn terms(&self, proof: &Proof) -> (bool, i64) {
        let dialect = &self.settings.dialect;
        let asked = self
            .form
            .get(&self.settings.key_expires_min)
            .and_then(|text| encoding::text(text).parse().ok())
            .filter(|&minutes| minutes != 0);
        let minutes = match proof {
            Proof::Token1(token) => return (token.save, 0),
            _ if dialect.version == Version::One => {
                return (self.form.is_true(&dialect.key_save), 0);
            }
            Proof::Token2(token) => token.minutes,
            _ if self.form.is_true(&dialect.key_save) => -1,
            _ => asked.unwrap_or(dialect.expires_min),
        };
        (minutes <= 0, minutes)
    }

    fn lifetime(&self, save: bool, minutes: i64) -> Option<u64> {
        self.settings.dialect.lifetime(save, (minutes > 0).then_some(minutes))
    }

    fn signer(&self) -> Result<Signer> {
        Ok(Signer::load(&*self.guard.store, &*self.guard.random, &[b"cgiex"], self.now)?.0)
    }

    fn grant(&self, claim: &Claim, sealed: Option<&Sealed>) -> Verdict {
        let payload =
            sealed.map(|sealed| &sealed.payload[..]).or(claim.payload()).unwrap_or_default();
        let mut verdict = Verdict::grant("Form", encoding::text(&claim.user));
        verdict.values =
            vec![("host", self.host.clone()), ("payload", encoding::text(payload).into())];
        verdict
    }

    /// Any cookie of ours is cleared: it is wrong, or the visitor wants to be someone else.
    fn login_page(&self, (reason, detail): Failure, error: &str, user: &[u8]) -> Result<Verdict> {
        let mut values = self.values(error, user);
        match reason {
            Reason::LoggedOut => values.push(("notice", page::LOGGED_OUT.into())),
            Reason::Expired => values.push(("notice", page::EXPIRED.into())),
            _ => {}
        }
        let verdict =
            LOGIN.show(reason, values, self.settings.login_page.as_deref())?.with_detail(detail);
        let clears = self.cookie.is_some() || reason == Reason::LoggedOut;
        Ok(if clears {
            verdict.without_cookie(self.request, &self.settings.key_cookie)
        } else {
            verdict
        })
    }

    fn values(&self, error: &str, user: &[u8]) -> Values {
        let (settings, dialect) = (self.settings, &self.settings.dialect);
        let (time, minutes) = (self.now.seconds().to_string(), dialect.expires_min.to_string());
        let is_plain = dialect.login_type == LoginType::Plaintext;
        let script = page::script_element(
            self.request,
            &[
                ("scheme", if dialect.version == Version::One { "cgiex1" } else { "cgiex2" }),
                ("hash", dialect.hash().name()),
                ("form", &settings.form_name),
                ("user", &dialect.key_user),
                ("pass", &dialect.key_pass),
                ("save", &dialect.key_save),
                ("time", &time),
                ("minutes", &minutes),
                ("payload", &dialect.payload),
            ],
        );
        let payload = match dialect.version {
            Version::One if dialect.payload.is_empty() => time.clone(),
            Version::One => format!("{time}/{}", dialect.payload),
            Version::Two => dialect.payload.clone(),
        };
        let (script_name, path_info) = self.request.script_and_path();
        vec![
            ("error", error.into()),
            ("user", web::user_name(user).unwrap_or_default().into()),
            ("action", self.own_url()),
            ("redirect", self.destination()),
            ("payload", payload),
            ("time", time),
            ("expires_min", minutes),
            ("host", self.host.clone()),
            ("form_name", settings.form_name.clone()),
            ("key_user", dialect.key_user.clone()),
            ("key_pass", dialect.key_pass.clone()),
            ("key_save", dialect.key_save.clone()),
            ("key_redirect", settings.key_redirect.clone()),
            ("key_time", settings.key_time.clone()),
            ("key_expires_min", settings.key_expires_min.clone()),
            ("password_name", if is_plain { dialect.key_pass.clone() } else { String::new() }),
            ("script_name", encoding::text(&script_name).into()),
            ("path_info", encoding::text(&path_info).into()),
            ("login_script", if is_plain { String::new() } else { script }),
        ]
    }

    /// Where to go after the login.
    fn destination(&self) -> String {
        self.form
            .get(&self.settings.key_redirect)
            .and_then(|url| self.request.local_url(url))
            .unwrap_or_else(|| self.own_url())
    }

    fn own_url(&self) -> String {
        let (settings, dialect) = (self.settings, &self.settings.dialect);
        let own = [
            &dialect.key_user,
            &dialect.key_pass,
            &dialect.key_save,
            &settings.key_logout,
            &settings.key_redirect,
            &settings.key_cookie_check,
            &settings.key_time,
            &settings.key_expires_min,
        ];
        self.request.own_url(&own.map(String::as_str))
    }
}

/// What is stored for the user, and whether a token might be made from it.
fn record(search: &Search) -> Option<(Secret, bool)> {
    match &search.account.as_ref()?.stored {
        Stored::Password(text) => Some((text.clone(), true)),
        Stored::Hash(hash) => Some((hash.clone(), false)),
        Stored::Ha1(_) | Stored::Unusable(_) => None,
    }
}

fn fingerprint(stored: &Secret) -> Secret {
    encoding::hex(&store::key(&[stored.expose()])).into()
}

impl fmt::Debug for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Guard(CGI::Ex {:?})", self.settings.dialect.version)
    }
}
