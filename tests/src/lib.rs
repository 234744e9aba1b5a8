//! A CLAP host, and the tests that play the built plugin in it.
