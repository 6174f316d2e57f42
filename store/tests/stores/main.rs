//! The stores through their public interface.

mod children;
mod conformance;
mod model;
mod probe;
mod redis_faults;
mod redis_server;
mod redis_transport;
mod sharing;
mod urls;
