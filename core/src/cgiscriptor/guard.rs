//! The flow of a request for a protected path.
//!
//! - `LOGOUT` removes the session.
//! - `CHANGEPASSWORD` needs a session, and a response to a LOGIN ticket made for that session.
//! - `LOGIN` spends its ticket, right or wrong, and on success makes the session.
//! - A session is checked against the account as it is now, on every request.

use std::fmt;
use std::sync::Arc;

use super::account::{self, Account};
use super::area::{self, Protected};
use super::pages::{FOR_CHANGE, FOR_LOGIN};
use super::ticket::{self, Ticket};
use super::tickets::{Id, Kind, Tickets};
use super::{GuardBuilder, change, response, stored_hash};
use crate::secret::same;
use crate::store::Store;
use crate::web::form::Fields;
use crate::web::site::{self, Keep};
use crate::web::throttle::Attempt;
use crate::web::{self, page};
use crate::{Answer, Random, Reason, Request, Result, Secret, Time, Verdict, encoding};

const COOKIE: &str = "CGIscriptorSESSION";
pub(super) const SESSION_FIELD: &str = "SESSIONTICKET";
pub(super) const LOGIN: &str = "LOGIN";
pub(super) const LOGOUT: &str = "LOGOUT";
pub(super) const CHANGE_PASSWORD: &str = "CHANGEPASSWORD";
pub(super) const REDIRECT: &str = "REDIRECT";
pub(super) const COOKIE_CHECK: &str = "COOKIECHECK";

const OLD_PAGE: &str = "That page was too old or had been used. Please try again.";

/// Shows a login page and keeps sessions as tickets. See the trait [`Guard`](crate::Guard).
pub struct Guard {
    pub(super) settings: GuardBuilder,
    pub(super) areas: Vec<Protected>,
    pub(super) store: Arc<dyn Store>,
    pub(super) random: Box<dyn Random>,
}

/// One request on its way through.
pub(super) struct Visit<'a> {
    pub(super) guard: &'a Guard,
    pub(super) area: &'a Protected,
    pub(super) tickets: Tickets<'a>,
    pub(super) request: &'a Request,
    pub(super) form: Fields,
    path: String,
    pub(super) now: Time,
}

struct Session {
    id: Id,
    ticket: Ticket,
    user: String,
    account: Account,
    hash: Secret,
}

/// A refusal's reason and detail.
type Failure = (Reason, String);

impl crate::Guard for Guard {
    fn body_wanted(&self, request: &Request) -> usize {
        if matches!(area::locate(&self.areas, request), Ok(Some(_))) {
            request.form_body_wanted()
        } else {
            0
        }
    }

    fn decide(&self, request: &Request, _: &Answer, now: Time) -> Result<Verdict> {
        let (area, path) = match area::locate(&self.areas, request) {
            Ok(Some(located)) => located,
            Ok(None) => return Ok(Verdict::guest()),
            Err(why) => return Ok(Verdict::malformed(why)),
        };
        if let Some(script) = page::script(request) {
            return Ok(script);
        }
        let max_logins = self.settings.max_logins as usize;
        let tickets = Tickets {
            directory: area.sessions.as_deref(),
            store: &*self.store,
            lifetime: area.lifetime,
            max_logins,
            now,
        };
        Visit { guard: self, area, tickets, request, form: request.form()?, path, now }.decide()
    }
}

impl Visit<'_> {
    fn decide(&self) -> Result<Verdict> {
        let has = |name| self.form.get(name).is_some();
        if has(LOGOUT) {
            for id in self.session_ids() {
                self.tickets.take(Kind::Session, &id)?;
            }
            return Ok(self
                .login_page(Reason::LoggedOut, "", "")?
                .without_cookie(self.request, COOKIE));
        }
        let login = self.form.get(LOGIN).and_then(Id::parse);
        let wants_change =
            has(CHANGE_PASSWORD) || login.is_some() && has(&self.guard.settings.key_change);
        if login.is_some() && self.request.is_cross_site() {
            return self.forbidden_page(Reason::OtherSite, "This form was sent from another site.");
        }
        if let Some(login) = login.as_ref().filter(|_| !wants_change) {
            return self.log_in(login);
        }
        match self.session()? {
            Ok(session) if wants_change => self.change_password(&session, login.as_ref()),
            Ok(session) => self.admit(&session),
            Err((Reason::NoCredentials, _))
                if site::is_bounce(&self.form, COOKIE_CHECK, self.now) =>
            {
                page::no_cookies(vec![("action", self.own_url())])
            }
            Err((reason, detail)) => Ok(self.login_page(reason, "", "")?.with_detail(detail)),
        }
    }

    fn session_ids(&self) -> Vec<Id> {
        [self.request.jar().get(COOKIE), self.form.get(SESSION_FIELD)]
            .into_iter()
            .flatten()
            .filter_map(Id::parse)
            .collect()
    }

    fn session(&self) -> Result<Result<Session, Failure>> {
        let mut found = Err((Reason::NoCredentials, String::new()));
        for id in self.session_ids() {
            found = self.open(id)?;
            if found.is_ok() {
                break;
            }
        }
        Ok(found)
    }

    fn open(&self, id: Id) -> Result<Result<Session, Failure>> {
        let fail = |reason, detail: &str| Ok(Err((reason, detail.into())));
        let Some(ticket) = self.tickets.get(Kind::Session, &id)? else {
            return fail(Reason::Expired, "");
        };
        if self.guard.settings.bind_address
            && !ticket.allows_address(self.request.address.as_deref())
        {
            return fail(Reason::WrongAddress, "");
        }
        let user = web::user_name(ticket.get("Username").unwrap_or_default())
            .unwrap_or_default()
            .into_owned();
        let Some(account) = self.area.accounts.find(&user)? else {
            return fail(Reason::UnknownUser, "");
        };
        let hash = match account.hash(self.now) {
            Ok(hash) => hash,
            Err(problem) => return fail(Reason::UnusableAccount, &account.describe(problem)),
        };
        let is_unchanged = match ticket.get("Credential") {
            Some(credential) => same(credential, account::credential(id.as_str(), &hash)),
            // The original made this session, and so before any change of ours.
            None => account.ticket.get("PasswordChanged").is_none(),
        };
        if is_unchanged {
            Ok(Ok(Session { id, ticket, user, account, hash }))
        } else {
            fail(Reason::Expired, "the password has changed")
        }
    }

    fn admit(&self, session: &Session) -> Result<Verdict> {
        if let Err(broken) = session.account.allows_path(&self.path) {
            let detail =
                broken.map(|line| session.account.describe((Some(line), account::BAD_PATTERN)));
            let page =
                self.forbidden_page(Reason::PathNotAllowed, "Your account may not see this page.")?;
            return Ok(page.with_detail(detail.unwrap_or_default()).about(&session.user));
        }
        let field =
            |name| encoding::text(session.ticket.get(name).unwrap_or_default()).into_owned();
        let mut verdict = Verdict::grant("Form", &session.user);
        verdict.session_id = Some(session.id.as_str().into());
        verdict.values = vec![("address", field("IPaddress")), ("login_path", field("Path"))];
        Ok(verdict)
    }

    fn log_in(&self, login: &Id) -> Result<Verdict> {
        let settings = &self.guard.settings;
        let user = web::user_name(self.form.get(&settings.key_user).unwrap_or_default())
            .unwrap_or_default();
        let ticket = self
            .tickets
            .take(Kind::Login, login)?
            .filter(|ticket| ticket.get("Purpose") == Some(FOR_LOGIN));
        let Some((id, login)) =
            ticket.and_then(|ticket| Some((Id::parse(ticket.get("Session")?)?, ticket)))
        else {
            return Ok(self.login_page(Reason::Stale, OLD_PAGE, &user)?.about(&user));
        };
        let Some(offered) = self.form.get(&settings.key_response) else {
            return self.login_page(Reason::NoCredentials, page::NEEDS_SCRIPT, &user);
        };
        let proven = self.prove(&user, &login, offered)?;
        if let Some(refusal) = self.throttled(&user, proven.is_err())? {
            return Ok(refusal);
        }
        let (account, hash) = match proven {
            Ok(proven) => proven,
            Err((reason, detail)) => {
                return Ok(self
                    .login_page(reason, page::FAILED, &user)?
                    .with_detail(detail)
                    .about(&user));
            }
        };

        let (credential, expires) = (
            account::credential(id.as_str(), &hash),
            self.now.plus(self.area.lifetime).seconds().to_string(),
        );
        let ticket = Ticket::new(&[
            ("Type", vec![Kind::Session.name().as_bytes()]),
            ("Username", vec![user.as_bytes()]),
            (
                "IPaddress",
                self.request.address.iter().map(|address| address.trim().as_bytes()).collect(),
            ),
            ("Path", vec![self.path.trim().as_bytes()]),
            ("Expires", vec![expires.as_bytes()]),
            ("Credential", vec![credential.as_bytes()]),
        ])?;
        self.tickets.put(Kind::Session, &id, &ticket)?;
        let session = Session { id, ticket, user: user.into(), account, hash };
        let mut verdict = match self.form.get(REDIRECT) {
            Some(url) => self
                .request
                .bounce(
                    &self.request.local_url(url).unwrap_or_else(|| self.own_url()),
                    COOKIE_CHECK,
                    self.now,
                )
                .about(&session.user),
            None => self.admit(&session)?,
        };
        (verdict.login, verdict.reauthenticated) = (true, Some(false));
        Ok(verdict.with_cookie(
            self.request,
            COOKIE,
            session.id.as_str().as_bytes(),
            Keep::UntilClosed,
        ))
    }

    /// The account and its hash, if the response is right and the user may log in from here.
    fn prove(
        &self,
        user: &str,
        login: &Ticket,
        offered: &[u8],
    ) -> Result<Result<(Account, Secret), Failure>> {
        let account = self.area.accounts.find(user)?;
        let hash = account
            .as_ref()
            .map(|account| account.hash(self.now).map_err(|problem| account.describe(problem)));
        let decoy = || stored_hash(b"decoy", &Secret::default());
        let is_right =
            answers(login, &hash.clone().and_then(Result::ok).map_or_else(decoy, Ok)?, offered)?;
        Ok(match account.zip(hash) {
            None => Err((Reason::UnknownUser, String::new())),
            Some((_, Err(problem))) => Err((Reason::UnusableAccount, problem)),
            Some(_) if !is_right => Err((Reason::WrongPassword, String::new())),
            Some((account, _))
                if !account.ticket.allows_address(self.request.address.as_deref()) =>
            {
                Err((Reason::WrongAddress, String::new()))
            }
            Some((account, Ok(hash))) => Ok((account, hash)),
        })
    }

    fn change_password(&self, session: &Session, login: Option<&Id>) -> Result<Verdict> {
        let (settings, Session { id, user, account, hash, .. }) = (&self.guard.settings, session);
        if !settings.allow_change {
            return self
                .forbidden_page(Reason::PathNotAllowed, "Passwords cannot be changed here.");
        }
        let again =
            |reason, error| Ok(self.change_page(reason, error, id, account, user)?.about(user));
        let Some(login) = login.filter(|_| self.request.method == b"POST") else {
            return again(Reason::OwnPage, "");
        };
        // Another site can read no page of ours, so it cannot know a ticket of this session.
        let is_ours = |ticket: &Ticket| {
            ticket.get("Purpose") == Some(FOR_CHANGE)
                && ticket.get("Session").is_some_and(|session| same(session, id.as_str()))
        };
        let Some(login) = self.tickets.take(Kind::Login, login)?.filter(is_ours) else {
            return again(Reason::Stale, OLD_PAGE);
        };
        let Some((offered, mixed)) =
            self.form.get(&settings.key_response).zip(self.form.get(&settings.key_change))
        else {
            return again(Reason::NoCredentials, page::NEEDS_SCRIPT);
        };
        let is_right = answers(&login, hash, offered)?;
        if let Some(refusal) = self.throttled(user, !is_right)? {
            return Ok(refusal);
        }
        if !is_right {
            return again(Reason::WrongPassword, "The current password is not right.");
        }
        let empty = stored_hash(self.salt_of(account)?.as_bytes(), &Secret::default())?;
        let Some(new) = change(hash, &mixed.into()).ok().filter(|new| *new != empty) else {
            return again(Reason::Malformed, "The new password is empty or did not arrive whole.");
        };
        if !self.area.accounts.swap_hash(user, hash, &new, self.now)? {
            return again(Reason::Stale, OLD_PAGE);
        }
        let (credential, created) = (
            account::credential(id.as_str(), &new),
            session.ticket.created().seconds().to_string(),
        );
        let fields =
            [("Credential", vec![credential.as_bytes()]), ("Created", vec![created.as_bytes()])];
        self.tickets.put(
            Kind::Session,
            id,
            &Ticket::of_text(&ticket::edited(&session.ticket.file, &fields)?),
        )?;
        Ok(self.changed_page()?.about(user))
    }

    fn throttled(&self, user: &str, failed: bool) -> Result<Option<Verdict>> {
        let scope = self.area.accounts.directory.as_os_str().as_encoded_bytes();
        let attempt =
            Attempt { scope, user: user.as_bytes(), request: self.request, now: self.now };
        Ok(self
            .guard
            .settings
            .throttle
            .refusal(&*self.guard.store, &attempt, failed)?
            .map(|refusal| refusal.about(user)))
    }
}

/// Whether `offered` is the response to a LOGIN ticket.
fn answers(login: &Ticket, hash: &Secret, offered: &[u8]) -> Result<bool> {
    let Some(random_salt) = login.get("Randomsalt") else { return Ok(false) };
    Ok(same(response(random_salt, hash)?.expose(), offered.to_ascii_lowercase()))
}

impl fmt::Debug for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Guard(CGIscriptor)")
    }
}
