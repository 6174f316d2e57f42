//! The form logins through the public interface. One program, because each one costs a link.

mod browser;
mod cgiex_flow;
mod cgiex_site;
mod cgiscriptor_flow;
mod cgiscriptor_site;
mod formulas;
#[path = "../schemes/vectors.rs"]
mod vectors;
