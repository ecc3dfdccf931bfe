//! The arguments of a request, and what can be wrong with one.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Map, Value};
use tilepdb::Error;
use tilepdb::errors::{ErrorKind, Remedy};

#[derive(Serialize)]
pub(crate) struct Fault {
    pub(crate) kind: &'static str,
    pub(crate) message: String,
}

pub(crate) type Fallible<T> = Result<T, Fault>;

impl Fault {
    pub(crate) fn invalid(message: impl Display) -> Self {
        Self { kind: "invalid", message: message.to_string() }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Invalid => "invalid",
            ErrorKind::Unsolvable => "unsolvable",
            ErrorKind::TooLarge => "too-large",
            _ => "failed",
        };
        let advice = match error.remedy() {
            Some(Remedy::GiveSize) => "; give the option size, or write the board in rows",
            Some(Remedy::RaiseMemoryLimit) => "; take smaller tables, or raise maxMemory",
            _ => "",
        };
        Self { kind, message: format!("{error}{advice}") }
    }
}

/// Each is taken once, so that those which no call knows are left over.
pub(crate) struct Arguments(Map<String, Value>);

impl Arguments {
    pub(crate) fn parse(text: &[u8]) -> Fallible<Self> {
        serde_json::from_slice(text).map(Self).map_err(Fault::invalid)
    }

    pub(crate) fn value(&mut self, name: &str) -> Option<Value> {
        self.0.shift_remove(name).filter(|value| !value.is_null())
    }

    pub(crate) fn take<T>(
        &mut self,
        name: &str,
        expected: &str,
        read: impl FnOnce(&Value) -> Option<T>,
    ) -> Fallible<Option<T>> {
        let refuse =
            |value| Fault::invalid(format!("{name} must be {expected}, not {:.60}", value));
        let read = |value: Value| read(&value).ok_or_else(|| refuse(value.to_string()));
        self.value(name).map(read).transpose()
    }

    pub(crate) fn text(&mut self, name: &str) -> Fallible<Option<String>> {
        self.take(name, "a string", |value| value.as_str().map(str::to_owned))
    }

    pub(crate) fn named<T: FromStr<Err = Error>>(&mut self, name: &str) -> Fallible<Option<T>> {
        Ok(self.text(name)?.map(|text| text.parse()).transpose()?)
    }

    pub(crate) fn flag(&mut self, name: &str) -> Fallible<bool> {
        Ok(self.take(name, "true or false", Value::as_bool)?.unwrap_or(false))
    }

    pub(crate) fn whole(&mut self, name: &str, most: u64) -> Fallible<Option<u64>> {
        let expected = format!("a whole number from 0 to {most}");
        self.take(name, &expected, |value| value.as_u64().filter(|&number| number <= most))
    }

    pub(crate) fn time_limit(&mut self) -> Fallible<Option<Duration>> {
        let seconds = |value: &Value| Duration::try_from_secs_f64(value.as_f64()?).ok();
        self.take("timeLimit", "a number of seconds from 0", seconds)
    }

    /// Fails if any is left: a misspelt `goal` must not give the answer for another.
    pub(crate) fn finish(self) -> Fallible<()> {
        let refuse = |name| Err(Fault::invalid(format!("this call has no option '{name:.60}'")));
        self.0.keys().next().map_or(Ok(()), refuse)
    }
}
