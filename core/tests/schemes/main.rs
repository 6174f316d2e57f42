//! The core through its public interface. One program, because each one costs a link.

mod conversation;
mod gma;
mod gma_file;
mod gma_hashing;
mod gma_tcl;
mod handshake;
mod haver;
mod limits;
mod options;
mod passwd_hashes;
mod seeded;
mod vectors;
