//! The `libauth` command, for the package's console script.

use std::ffi::OsString;

use pyo3::prelude::*;

use crate::boundary::boundary;

/// Set as an attribute, which keeps it out of `__all__`.
pub(crate) fn define(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.setattr("_run_command", wrap_pyfunction!(run_command, module)?)
}

/// Runs the command with the arguments of `sys.argv`, and returns its exit status.
#[pyfunction(name = "_run_command")]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
    boundary(|| Ok(py.detach(|| libauth_cli::run(arguments))))
}
