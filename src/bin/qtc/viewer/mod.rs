//! The web server behind `qtc view`. The page that it serves is in `page/`.

pub mod open;
mod query;
mod server;
mod session;

pub use server::Server;
pub use session::Session;
