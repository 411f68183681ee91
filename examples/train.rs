//! Trains the priors.

fn main() {}
