//! A limit on failed logins for each user name and address.
//!
//! A success does not clear the count: with Basic and Digest, the real user's next
//! request would clear it for a guesser behind the same address.

use std::net::IpAddr;

use super::{Reason, Request, Verdict};
use crate::options::{Reader, must_be};
use crate::store::{self, Change, Space, Store};
use crate::{Result, Time};

const RECORD_VERSION: u8 = 1;

/// After this many failures, answer 429 until that many seconds have passed since the first.
#[derive(Clone, Copy, Debug)]
pub struct Throttle {
    /// With 0 there is no limit.
    pub failures: u32,
    /// How long failures count.
    pub seconds: u32,
}

impl Default for Throttle {
    fn default() -> Self {
        Self { failures: 0, seconds: 300 }
    }
}

impl Throttle {
    pub(crate) fn read(options: &mut Reader) -> Result<Self> {
        let mut throttle = Self::default();
        options.set("throttle", &mut throttle.failures)?;
        options.set("throttle_seconds", &mut throttle.seconds)?;
        Ok(throttle)
    }

    /// With no time, failures would never add up.
    pub(crate) fn check(self) -> Result<()> {
        if self.seconds == 0 {
            return Err(must_be("throttle_seconds", "at least 1"));
        }
        Ok(())
    }

    /// Gives the 429 if the limit is reached, and otherwise counts a failure.
    ///
    /// Call it after the password is checked, whatever the result, so that guesses sent at
    /// once are still counted one by one. A call before only saves the work.
    pub(crate) fn refusal(
        self,
        store: &dyn Store,
        attempt: &Attempt,
        failed: bool,
    ) -> Result<Option<Verdict>> {
        if self.failures == 0 {
            return Ok(None);
        }
        let now = attempt.now;
        let key = store::key(&[attempt.scope, attempt.user, network(attempt.request).as_bytes()]);
        store::transact(store, Space::Failures, &key, now, |slot| {
            let (count, expires) = match slot.record {
                Some(record) => {
                    decode(record).ok_or_else(|| store::unreadable("count of failures"))?
                }
                None => (0, now.plus(self.seconds)),
            };
            if count >= self.failures {
                let seconds = expires.0.saturating_sub(now.0).div_ceil(Time::from_seconds(1).0);
                let refusal = Verdict::deny(429, Reason::Throttled)
                    .with_header("Retry-After", seconds.to_string());
                return Ok((Change::Keep, Some(refusal)));
            }
            let record =
                [&[RECORD_VERSION][..], &(count + 1).to_be_bytes(), &expires.0.to_be_bytes()]
                    .concat();
            Ok((if failed { Change::Put { record, expires } } else { Change::Keep }, None))
        })
    }
}

/// Who tries to log in to what.
pub(crate) struct Attempt<'a> {
    pub(crate) scope: &'a [u8],
    pub(crate) user: &'a [u8],
    pub(crate) request: &'a Request,
    pub(crate) now: Time,
}

fn decode(record: &[u8]) -> Option<(u32, Time)> {
    let (count, expires) = record.strip_prefix(&[RECORD_VERSION])?.split_first_chunk()?;
    Some((u32::from_be_bytes(*count), Time(u64::from_be_bytes(expires.try_into().ok()?))))
}

/// One IPv6 client has a whole /64 to pick addresses from. What is no address counts as none:
/// it may be a list from `X-Forwarded-For`, whose start the client chooses.
fn network(request: &Request) -> String {
    let address = request.address.as_deref().unwrap_or_default();
    match address.parse().map(|address: IpAddr| address.to_canonical()) {
        Ok(IpAddr::V4(address)) => address.to_string(),
        Ok(IpAddr::V6(address)) => format!("{:x}::/64", address.to_bits() >> 64),
        Err(_) => String::new(),
    }
}
