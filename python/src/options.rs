//! Keyword arguments as the core's [`Options`]. The core checks their names and values.

use std::os::unix::ffi::OsStringExt;

use libauth_core::{OptionShape, Options, Secret};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyMapping};

use crate::boundary::Result;
use crate::convert::{self, Object, wrong_type};

pub(crate) type Keywords<'py> = Bound<'py, PyDict>;

#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) options: Options,
    /// The core makes no callbacks, so it is only told which of these there are.
    pub(crate) lookup: Option<Py<PyAny>>,
    pub(crate) check: Option<Py<PyAny>>,
}

impl Settings {
    pub(crate) fn read(keywords: Option<&Keywords<'_>>) -> Result<Self> {
        let mut settings = Self::default();
        // A snapshot, because converting a value can run Python code.
        for item in keywords.iter().flat_map(|keywords| keywords.items()) {
            let (name, value): (Object, Object) = item.extract()?;
            let name = convert::text(&name, "an option's name")?;
            settings.add(&String::from_utf8_lossy(&name), &value)?;
        }
        Ok(settings)
    }

    pub(crate) fn add(&mut self, name: &str, value: &Object<'_>) -> Result<()> {
        let label = format!("option {name:?}");
        // Has the name checked even if no value follows.
        self.options.push(name.as_bytes(), None);
        if value.is_none() {
            return Ok(());
        }
        if name == "lookup" || name == "users" && value.is_callable() {
            self.lookup = Some(self.add_callback("lookup", value, &label)?);
        } else if name == "check" {
            self.check = Some(self.add_callback("check", value, &label)?);
        } else if let Some(single) = if_single(value, &label)? {
            self.options.push(name.as_bytes(), Some(single));
        } else if convert::is_sequence(value) {
            if OptionShape::of(name) == OptionShape::ClearableList && value.is_empty()? {
                self.options.push(name.as_bytes(), Some(Secret::default()));
            }
            for item in value.try_iter()? {
                let item = item?;
                let refuse = || wrong_type(&item, &format!("an item of {label}"), "a plain value");
                let single = if_single(&item, &label)?.ok_or_else(refuse)?;
                self.options.push(name.as_bytes(), Some(single));
            }
        } else if let Ok(table) = value.cast::<PyMapping>() {
            self.add_table(name, table)?;
        } else {
            return Err(wrong_type(value, &label, "text, int, bool, a path, a list or a mapping"));
        }
        Ok(())
    }

    fn add_callback(&mut self, name: &str, value: &Object<'_>, label: &str) -> Result<Py<PyAny>> {
        if !value.is_callable() {
            return Err(wrong_type(value, label, "callable"));
        }
        self.options.push(name.as_bytes(), Some("1".into()));
        Ok(value.clone().unbind())
    }

    /// Values must be text: `{"ada": True}` would otherwise give Ada the secret `1`.
    fn add_table(&mut self, name: &str, table: &Bound<'_, PyMapping>) -> Result<()> {
        let [key_label, value_label] =
            ["key", "value"].map(|part| format!("a {part} of option {name:?}"));
        for item in table.items()? {
            let (key, value): (Object, Object) = item.extract()?;
            let entry = [name.as_bytes(), b".", &convert::text(&key, &key_label)?].concat();
            self.options.push(&entry, convert::record(&value, &value_label)?);
        }
        Ok(())
    }
}

/// One value as text. `None` for any other type.
fn if_single(value: &Object<'_>, label: &str) -> Result<Option<Secret>> {
    Ok(Some(if let Some(text) = convert::if_text(value, label)? {
        text.into()
    } else if let Ok(flag) = value.cast::<PyBool>() {
        // The core reads "" as false. With "0", `gm_secret=False` would set a guessable secret.
        if flag.is_true() { "1" } else { "" }.into()
    } else if value.is_instance_of::<PyInt>() {
        // An enumeration's own `str` may be its name.
        let digits = value.py().get_type::<PyInt>().call_method1("__repr__", (value,))?;
        convert::secret(&digits, label)?
    } else if value.hasattr("__fspath__")? {
        convert::path(value)?.into_os_string().into_vec().into()
    } else {
        return Ok(None);
    }))
}
